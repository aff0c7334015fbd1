//! Writes the rehearsal's report as CSV, with a row for every person and then for every account.

use std::io::{self, Write};

use csv::{Terminator, WriterBuilder};

use crate::base::text::one_line;
use crate::rehearsal::RehearsalReport;

const HEADER: [&str; 10] = [
    "kind", "userName", "login", "outcome", "warnings", "email", "line", "reason", "advice",
    "findings",
];

pub fn write(out: &mut dyn Write, report: &RehearsalReport) -> io::Result<()> {
    // Without a byte-order mark, Excel reads UTF-8 in the system's code page.
    write!(out, "\u{FEFF}")?;
    let mut sheet = WriterBuilder::new().terminator(Terminator::CRLF).from_writer(out);
    let mut row = |cells: [&str; 10]| {
        sheet.write_record(cells.map(escape_formulas)).map_err(|error| match error.into_kind() {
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
        let user_name = account.adopted_by.unwrap_or_default();
        let email = account.email.unwrap_or_default();
        let line = account.line.to_string();
        let advice = account.advice.as_deref().unwrap_or_default();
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

/// Puts an apostrophe before text that a spreadsheet would run as a formula. Excel splits at
/// semicolons in some locales, so the text after each semicolon is checked too.
fn escape_formulas(text: &str) -> String {
    let is_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    one_line(text)
        .split_inclusive(';')
        .flat_map(|part| [if is_formula(part) { "'" } else { "" }, part])
        .collect()
}
