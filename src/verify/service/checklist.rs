//! What the guided tour shows while it waits.

use std::fmt::{self, Display};

pub struct Checklist {
    pub part: usize,
    pub parts: usize,
    pub lines: Vec<ChecklistLine>,
    pub last_refusal: Option<String>,
}

pub struct ChecklistLine {
    pub number: usize,
    pub mark: Mark,
    pub instruction: String,
    /// Those of the users or groups to create.
    pub names: Vec<String>,
    /// The worst comes first.
    pub wrong: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Waiting,
    Done,
    Failed,
    Skipped,
}

impl Display for Checklist {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            out,
            "Part {} of {}. Do these at your provider, in any order:",
            self.part, self.parts
        )?;
        for line in &self.lines {
            write!(out, "{line}")?;
        }
        if self.lines.iter().any(|line| line.mark == Mark::Waiting) {
            if let Some(refusal) = &self.last_refusal {
                writeln!(out, "Last refusal: {refusal}")?;
            }
            writeln!(out, "Press a line's number to give up on it, or Ctrl-C to stop.")?;
        }
        Ok(())
    }
}

impl Display for ChecklistLine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { number, instruction, .. } = self;
        let (mark, label) = match self.mark {
            Mark::Waiting => (' ', "Still wrong"),
            Mark::Done => ('✓', ""),
            Mark::Failed => ('✗', "Failed"),
            Mark::Skipped => return writeln!(out, "[-] {number}. Skipped: {instruction}."),
        };
        let end = if self.names.is_empty() { '.' } else { ':' };
        writeln!(out, "[{mark}] {number}. {instruction}{end}")?;
        for name in &self.names {
            writeln!(out, "         {name}")?;
        }
        match self.wrong.as_slice() {
            [] => Ok(()),
            [only] => writeln!(out, "       {label}: {only}"),
            [first, others @ ..] => {
                writeln!(out, "       {label}: {first} ({} more)", others.len())
            }
        }
    }
}
