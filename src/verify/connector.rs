//! The command under test, and how one run of it ended.

use std::fmt::{self, Display};
use std::path::Path;
use std::time::Duration;

use super::error::VerifyError;
use crate::base::text::{quote_long, shorten};
use crate::emulator::journal::redact::Redactor;

const MAX_OUTPUT_LINES: usize = 15;
const MAX_LINE_CHARS: usize = 300;

/// Runs the command under test once.
pub trait Connector {
    type Error: From<VerifyError>;

    async fn run(&self, input: &RunInput<'_>) -> Result<ConnectorRun, Self::Error>;
}

pub struct RunInput<'a> {
    pub token: &'a str,
    pub source: &'a Path,
    pub state_directory: &'a Path,
}

#[derive(Clone, Default)]
pub struct ConnectorRun {
    pub exit: Exit,
    /// The end of standard output and standard error together.
    pub output: String,
}

impl ConnectorRun {
    /// Returns how it ended, as the rest of a sentence about the command.
    pub fn ending(&self, redactor: &Redactor) -> String {
        match self.last_lines(redactor).last() {
            Some(line) => format!("{}; its output ends with {}", self.exit, quote_long(line)),
            None => self.exit.to_string(),
        }
    }

    /// Returns the end of the output, as lines that are safe for a terminal.
    pub fn last_lines(&self, redactor: &Redactor) -> Vec<String> {
        let output = redactor.text(&self.output);
        let lines: Vec<&str> = output.lines().filter(|line| !line.trim().is_empty()).collect();
        let last = &lines[lines.len().saturating_sub(MAX_OUTPUT_LINES)..];
        last.iter().map(|line| shorten(&line.replace('\t', "    "), MAX_LINE_CHARS)).collect()
    }
}

#[derive(Clone, Copy, Default)]
pub enum Exit {
    #[default]
    Succeeded,
    Failed(u8),
    TimedOut(Duration),
}

impl Display for Exit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Succeeded => write!(formatter, "exited with 0"),
            Self::Failed(code) => write!(formatter, "exited with {code}"),
            Self::TimedOut(limit) => write!(formatter, "timed out after {} s", limit.as_secs()),
        }
    }
}
