//! The report and the plan as CSV.

use std::io::{self, Write};

use csv::{Terminator, Writer, WriterBuilder};

use crate::base::text::one_line;
use crate::rehearsal::{OtherProblem, Problem, RehearsalReport, Rename};

const PLAN_HEADER: [&str; 5] = ["login", "new_login", "user_name", "external_id", "evidence"];
const HEADER: [&str; 13] = [
    "kind",
    "userName",
    "login",
    "outcome",
    "warnings",
    "email",
    "line",
    "reason",
    "advice",
    "findings",
    "evidence",
    "accepted",
    "otherEmail",
];

/// One row of the report, in the order of [`HEADER`].
#[derive(Default)]
struct ReportRow<'a> {
    kind: &'a str,
    user_name: &'a str,
    login: &'a str,
    outcome: &'a str,
    warnings: String,
    email: &'a str,
    line: String,
    reason: &'a str,
    problems: &'a [Problem],
    findings: String,
    evidence: String,
    other_email: &'a str,
}

/// Writes a row for every person, for every account, and then for every other problem.
pub fn write(out: &mut dyn Write, report: &RehearsalReport) -> io::Result<()> {
    // Without a byte-order mark, Excel reads UTF-8 in the system's code page.
    write!(out, "\u{FEFF}")?;
    let mut sheet = WriterBuilder::new().terminator(Terminator::CRLF).from_writer(out);
    write_cells(&mut sheet, &HEADER)?;
    let people = report.people.iter().map(|result| ReportRow {
        kind: "person",
        user_name: &result.person.user_name,
        login: result.login.as_deref().unwrap_or_default(),
        outcome: result.outcome.name(),
        warnings: joined(result.warnings().map(|warning| warning.kind.name())),
        email: result.person.address().unwrap_or_default(),
        line: result.person.line.to_string(),
        reason: result.reason().unwrap_or_default(),
        problems: &result.problems,
        findings: result.findings.join(" "),
        evidence: joined(result.evidence()),
        other_email: result.other_email().unwrap_or_default(),
    });
    let accounts = report.accounts.iter().map(|result| ReportRow {
        kind: "account",
        user_name: result.adopted_by.unwrap_or_default(),
        login: &result.account.login,
        outcome: result.outcome.name(),
        email: result.account.email.as_deref().unwrap_or_default(),
        line: result.account.line.to_string(),
        problems: result.problem.as_slice(),
        evidence: joined(result.problem.iter().map(|problem| problem.evidence.as_str())),
        ..ReportRow::default()
    });
    let others =
        report.other_problems.iter().map(|OtherProblem { subject, name, problem }| ReportRow {
            kind: subject,
            login: name,
            warnings: problem.kind.name().into(),
            problems: std::slice::from_ref(problem),
            evidence: problem.evidence.clone(),
            ..ReportRow::default()
        });
    for row in people.chain(accounts).chain(others) {
        let advice = joined(row.problems.iter().map(|problem| problem.advice.as_str()));
        let accepted =
            joined(row.problems.iter().filter(|it| it.is_accepted).map(|it| it.kind.name()));
        let ReportRow {
            kind,
            user_name,
            login,
            outcome,
            warnings,
            email,
            line,
            reason,
            findings,
            evidence,
            other_email,
            ..
        } = &row;
        write_cells(
            &mut sheet,
            &[
                kind,
                user_name,
                login,
                outcome,
                warnings,
                email,
                line,
                reason,
                &advice,
                findings,
                evidence,
                &accepted,
                other_email,
            ],
        )?;
    }
    sheet.flush()
}

/// Writes the plan. Unlike the report, it has no byte-order mark and no CRLF, so that a shell can read it.
pub fn write_plan(out: &mut dyn Write, renames: &[Rename]) -> io::Result<()> {
    let mut sheet = Writer::from_writer(out);
    write_cells(&mut sheet, &PLAN_HEADER)?;
    for Rename { login, new_login, user_name, external_id, evidence } in renames {
        write_cells(
            &mut sheet,
            &[login, new_login, user_name, external_id.unwrap_or_default(), evidence],
        )?;
    }
    sheet.flush()
}

/// Returns true for a file that starts with a plan's header, even if a spreadsheet has saved it.
pub fn is_plan(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let header = text.trim_start_matches('\u{FEFF}').lines().next().unwrap_or_default();
    header.split([',', ';']).map(|cell| cell.trim_matches('"')).eq(PLAN_HEADER)
}

fn joined<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    texts.collect::<Vec<_>>().join(" ")
}

fn write_cells(sheet: &mut Writer<impl Write>, cells: &[&str]) -> io::Result<()> {
    let escaped = cells.iter().map(|cell| escape_formulas(cell));
    sheet.write_record(escaped).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::ErrorKind::InvalidData.into(),
    })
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
