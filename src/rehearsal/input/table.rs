//! What CSV and JSON have in common.

use super::error::InputError;

/// Gets a row's line, and the cells that were asked for.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &[&str]) -> Result<(), InputError>;

pub trait Table {
    fn columns(&self) -> &[String];

    /// Only the `wanted` columns leave the file.
    fn rows(
        &self,
        wanted: &[usize],
        notes: &mut Vec<String>,
        visit: Visit,
    ) -> Result<(), InputError>;
}

pub fn is_secret(column: &str) -> bool {
    let name = column.to_lowercase();
    ["passw", "pwd", "kennwort", "secret"].iter().any(|word| name.contains(word))
}

/// Counts lines while a text is read from front to back.
pub struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    /// `part` must be a slice of the text, and not before the last one.
    pub fn line_of(&mut self, part: &str) -> usize {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        let passed = self.text.as_bytes().get(self.offset..offset).unwrap_or_default();
        (self.offset, self.line) = (offset, self.line + memchr::memchr_iter(b'\n', passed).count());
        self.line
    }
}

/// The lines that share some oddity, for one note about them all.
#[derive(Default)]
pub struct Lines(Vec<usize>);

impl Lines {
    const SHOWN: usize = 5;

    pub fn push(&mut self, line: usize) {
        self.0.push(line);
    }

    pub fn note(&self, what: &str, notes: &mut Vec<String>) {
        let shown =
            self.0.iter().take(Self::SHOWN).map(usize::to_string).collect::<Vec<_>>().join(", ");
        notes.extend(match self.0.len() {
            0 => None,
            1 => Some(format!("{what}: line {shown}.")),
            2..=Self::SHOWN => Some(format!("{what}: lines {shown}.")),
            count => Some(format!("{what}: lines {shown} and {} more.", count - Self::SHOWN)),
        });
    }
}
