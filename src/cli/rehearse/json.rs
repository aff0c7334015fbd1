//! Writes the rehearsal's report as JSON.

use std::io::{self, Write};

use serde::Serialize;

use crate::base::invisible;
use crate::rehearsal::{FileSummary, RehearsalReport};

pub fn write(
    out: &mut dyn Write,
    summaries: &[&FileSummary],
    report: &RehearsalReport,
) -> io::Result<()> {
    list(out, "{\"files\":[", summaries)?;
    list(out, "],\"people\":[", &report.people)?;
    list(out, "],\"accounts\":[", &report.accounts)?;
    writeln!(out, "]}}")
}

/// Writes one entry per line, and escapes the characters that a terminal would hide or interpret.
fn list(out: &mut dyn Write, head: &str, entries: &[impl Serialize]) -> io::Result<()> {
    let escape =
        |c: char| c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect();
    write!(out, "{head}")?;
    for (index, entry) in entries.iter().enumerate() {
        let text = serde_json::to_string(entry)?;
        write!(
            out,
            "{}\n{}",
            if index == 0 { "" } else { "," },
            invisible::replace(&text, escape)
        )?;
    }
    writeln!(out)
}
