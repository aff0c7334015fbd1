//! The report for a program.

use std::io::{self, Write};

use serde::Serialize;

use crate::base::invisible;
use crate::rehearsal::{Reading, Report};

pub fn write(out: &mut dyn Write, readings: &[&Reading], report: &Report) -> io::Result<()> {
    list(out, "{\"files\":[", readings)?;
    list(out, "],\"people\":[", &report.people)?;
    list(out, "],\"accounts\":[", &report.accounts)?;
    writeln!(out, "]}}")
}

/// One entry to a line, with escapes for all that a terminal would hide or obey.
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
