//! The report, the plan and the links as CSV.

use std::io::{self, Write};

use csv::{Terminator, Writer, WriterBuilder};

use crate::base::text::one_line;
use crate::rehearsal::{
    OtherProblem, Problem, RehearsalReport, Rename, SuggestedLink, escape_cell, escape_formulas,
};

const PLAN_HEADER: [&str; 8] = [
    "login",
    "new_login",
    "user_name",
    "external_id",
    "evidence",
    "account_id",
    "last_active",
    "role",
];
/// The plans of version 0.1.0 end after these.
const FIRST_PLAN_COLUMNS: usize = 5;
const LINKS_HEADER: [&str; 5] = ["org", "team", "group", "removes", "evidence"];
const HEADER: [&str; 14] = [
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
    "file",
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
    file: &'a str,
}

/// Writes a row for every person, for every account, and then for every other problem.
pub fn write(out: &mut dyn Write, report: &RehearsalReport) -> io::Result<()> {
    // Without a byte-order mark, Excel reads UTF-8 in the system's code page.
    write!(out, "\u{FEFF}")?;
    let mut sheet = WriterBuilder::new().terminator(Terminator::CRLF).from_writer(out);
    let escape = |cell: &str| escape_formulas(&one_line(cell));
    write_cells(&mut sheet, &HEADER, escape)?;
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
        file: &result.person.file,
    });
    let accounts = report.accounts.iter().map(|result| ReportRow {
        kind: "account",
        user_name: result.adopted_by.unwrap_or_default(),
        login: &result.account.login,
        outcome: result.outcome.name(),
        email: result.account.email.as_deref().unwrap_or_default(),
        line: result.account.line.to_string(),
        file: &result.account.file,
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
        let cells = [
            row.kind,
            row.user_name,
            row.login,
            row.outcome,
            &row.warnings,
            row.email,
            &row.line,
            row.reason,
            &advice,
            &row.findings,
            &row.evidence,
            &accepted,
            row.other_email,
            row.file,
        ];
        write_cells(&mut sheet, &cells, escape)?;
    }
    sheet.flush()
}

/// Unlike the report, the plan has no byte-order mark and no CRLF, so that a shell can read it.
pub fn write_plan(out: &mut dyn Write, renames: &[Rename]) -> io::Result<()> {
    let mut sheet = Writer::from_writer(out);
    write_cells(&mut sheet, &PLAN_HEADER, escape_cell)?;
    for it in renames {
        let id = it.account_id.map(|id| id.to_string()).unwrap_or_default();
        let cells = [
            it.login,
            &it.new_login,
            it.user_name,
            it.external_id.unwrap_or_default(),
            &it.evidence,
            &id,
            it.last_active.as_deref().unwrap_or_default(),
            it.role,
        ];
        write_cells(&mut sheet, &cells, escape_cell)?;
    }
    sheet.flush()
}

pub fn write_links(out: &mut dyn Write, links: &[SuggestedLink]) -> io::Result<()> {
    // Groups' names are often outside ASCII, which Excel misreads without the mark.
    write!(out, "\u{FEFF}")?;
    let mut sheet = Writer::from_writer(out);
    write_cells(&mut sheet, &LINKS_HEADER, escape_cell)?;
    for SuggestedLink { org, team, group, removes, evidence } in links {
        let cells = [org, team, group.unwrap_or_default(), &removes.join(" "), evidence];
        write_cells(&mut sheet, &cells, escape_cell)?;
    }
    sheet.flush()
}

pub fn is_plan(bytes: &[u8]) -> bool {
    has_header(bytes, &PLAN_HEADER) || has_header(bytes, &PLAN_HEADER[..FIRST_PLAN_COLUMNS])
}

pub fn is_links(bytes: &[u8]) -> bool {
    has_header(bytes, &LINKS_HEADER)
}

/// Returns true also if a spreadsheet has saved the file.
fn has_header(bytes: &[u8], columns: &[&str]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let header = text.trim_start_matches('\u{FEFF}').lines().next().unwrap_or_default();
    header.split([',', ';']).map(|cell| cell.trim_matches('"')).eq(columns.iter().copied())
}

fn joined<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    texts.collect::<Vec<_>>().join(" ")
}

fn write_cells(
    sheet: &mut Writer<impl Write>,
    cells: &[&str],
    escape: fn(&str) -> String,
) -> io::Result<()> {
    sheet.write_record(cells.iter().copied().map(escape)).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::ErrorKind::InvalidData.into(),
    })
}
