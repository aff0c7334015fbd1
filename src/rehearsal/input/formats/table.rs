//! The interface that the readers of all formats share, and their helpers.

use super::InputError;
use crate::base::text::and_more;

pub const MAX_ROWS: usize = 1_000_000;
pub const TOO_MANY_ROWS: InputError = InputError::TooLarge("1,000,000 rows");
/// A row of csvde has all members of a group.
pub const MAX_ROW_BYTES: usize = 16 << 20;
pub const LONG_ROW: &str = "is longer than 16 MiB, which is the limit";
pub const MAX_COLUMNS: usize = 2000;
pub const TOO_MANY_COLUMNS: InputError = InputError::TooLarge("2,000 different keys");

/// A callback that receives a row's line number and the requested cells.
pub type RowVisitor<'a> = &'a mut dyn FnMut(usize, &[&str]) -> Result<(), InputError>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Workbook,
    Json,
    Ldif,
}

/// A sign that a file has only a part of its list.
#[derive(Clone)]
pub enum Partial {
    /// No other file can have the rest. The sentence says why.
    CutShort(String),
    NextPage {
        key: &'static str,
    },
    Total {
        key: &'static str,
        total: usize,
    },
    /// It has as many entries as one page of its API.
    FullPage,
}

pub trait Table {
    fn columns(&self) -> &[String];

    fn format(&self) -> Format;

    /// Returns the key under which a JSON page lists its entries, such as `Resources`.
    fn list_key(&self) -> Option<&str> {
        None
    }

    /// Returns the number of entries, if an entry can give several rows.
    fn entries(&self) -> Option<usize> {
        None
    }

    fn partial(&self) -> Option<Partial> {
        None
    }

    /// Calls `visit` for each row. It gets only the `wanted` columns, so the others are never
    /// exposed.
    /// A cell with several values has `;` between them.
    fn rows(
        &self,
        wanted: &[usize],
        remarks: &mut Vec<String>,
        visit: RowVisitor,
    ) -> Result<(), InputError>;
}

/// Returns true if a column's name suggests that it holds passwords.
pub fn is_secret(column: &str) -> bool {
    let name = column.to_lowercase();
    ["passw", "pwd", "kennwort", "secret"].iter().any(|word| name.contains(word))
}

/// The current line number while a text is read from start to end.
pub struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    /// Returns the line on which `part` starts. `part` must be a slice of the text, and must not
    /// start before the previous one.
    pub fn line_of(&mut self, part: &str) -> usize {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        let passed = self.text.as_bytes().get(self.offset..offset).unwrap_or_default();
        self.line += memchr::memchr_iter(b'\n', passed).count();
        self.offset = offset;
        self.line
    }
}

/// The numbers of the lines that share an irregularity, so that one remark can cover them all.
#[derive(Default)]
pub struct LineNumbers(Vec<usize>);

impl LineNumbers {
    const SHOWN: usize = 5;

    pub fn push(&mut self, line: usize) {
        self.0.push(line);
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Adds a remark that says `what` and lists the lines, unless there are none.
    pub fn remark(&self, what: &str, remarks: &mut Vec<String>) {
        let shown: Vec<String> = self.0.iter().take(Self::SHOWN).map(usize::to_string).collect();
        let lines = and_more(&shown, self.0.len() - shown.len());
        match shown.len() {
            0 => {}
            1 => remarks.push(format!("{what}: line {lines}.")),
            _ => remarks.push(format!("{what}: lines {lines}.")),
        }
    }
}
