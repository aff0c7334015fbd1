//! What a command tells whoever ran it.

use std::fmt::Display;
use std::io::Write;

use clap::ValueEnum;

use crate::base::text::one_line;

/// How a command that could run ended.
pub enum Outcome {
    Passed,
    Failed,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Json,
}

/// Unlike `print!`, this does not panic when the reader has gone.
pub fn print(text: &str) {
    let mut stdout = std::io::stdout().lock();
    let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
}

pub fn complain(cause: impl Display) {
    let _ = writeln!(std::io::stderr(), "ghes-scim: {}", one_line(&cause.to_string()));
}

/// A cell of a Markdown table, as a code span that it cannot break out of.
pub fn table_code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    format!("{fence} {} {fence}", text.replace('|', "\\|"))
}
