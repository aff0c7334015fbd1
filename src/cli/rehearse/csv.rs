//! The report for a spreadsheet: every person, and then every account.

use std::io::{self, Write};

use csv::{Terminator, WriterBuilder};

use crate::base::text::one_line;
use crate::rehearsal::Report;

const HEADER: [&str; 10] = [
    "kind", "userName", "login", "outcome", "warnings", "email", "line", "reason", "advice",
    "findings",
];

pub fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    // Without the mark Excel reads UTF-8 in the system's code page.
    write!(out, "\u{FEFF}")?;
    let mut sheet = WriterBuilder::new().terminator(Terminator::CRLF).from_writer(out);
    let mut row = |cells: [&str; 10]| {
        sheet.write_record(cells.map(inert)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            _ => io::ErrorKind::InvalidData.into(),
        })
    };
    row(HEADER)?;
    for person in &report.people {
        row([
            "person",
            person.user_name,
            person.login.as_deref().unwrap_or_default(),
            person.outcome.name(),
            &person.warnings.iter().map(|warning| warning.name()).collect::<Vec<_>>().join(" "),
            person.email.unwrap_or_default(),
            &person.line.to_string(),
            person.reason.as_deref().unwrap_or_default(),
            &person.advice.join(" "),
            &person.findings.join(" "),
        ])?;
    }
    for account in &report.accounts {
        let (user_name, email) =
            (account.adopted_by.unwrap_or_default(), account.email.unwrap_or_default());
        let (line, advice) =
            (account.line.to_string(), account.advice.as_deref().unwrap_or_default());
        row([
            "account",
            user_name,
            account.login,
            account.outcome.name(),
            "",
            email,
            &line,
            "",
            advice,
            "",
        ])?;
    }
    sheet.flush()
}

/// An apostrophe keeps a cell from being a formula. Where Excel splits at semicolons, a cell starts after each.
fn inert(text: &str) -> String {
    let is_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    one_line(text)
        .split_inclusive(';')
        .flat_map(|part| [if is_formula(part) { "'" } else { "" }, part])
        .collect()
}
