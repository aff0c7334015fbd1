//! Helpers for a command's output and exit status.

use std::fmt::Display;
use std::io::Write;

use clap::ValueEnum;

use crate::base::text::one_line;

/// The result of a command that ran to its end, which decides its exit code.
pub enum CommandOutcome {
    Passed,
    Failed,
    /// A command that we ran failed with this code, or a signal ended our work.
    Exited(u8),
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Json,
}

/// Writes to standard output. Unlike `print!`, it does not panic if the pipe is closed.
pub fn print(text: &str) {
    let mut stdout = std::io::stdout().lock();
    let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
}

/// Writes a one-line message to standard error.
pub fn print_stderr(cause: impl Display) {
    let _ = writeln!(std::io::stderr(), "ghes-scim: {}", one_line(&cause.to_string()));
}

/// Formats `text` as a code span in a Markdown table cell, escaped so that it cannot end the span
/// or the cell.
pub fn table_code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    format!("{fence} {} {fence}", text.replace('|', "\\|"))
}
