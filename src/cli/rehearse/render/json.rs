//! The report as JSON.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::document::Document;
use crate::base::invisible;
use crate::rehearsal::{AccountResult, OtherProblem, PersonResult};

pub fn write(
    out: &mut dyn Write,
    Document { files, before_plan: report, .. }: &Document,
) -> io::Result<()> {
    list(out, "{\"files\":[", files)?;
    list(out, "],\"people\":[", report.people.iter().map(person))?;
    list(out, "],\"accounts\":[", report.accounts.iter().map(account))?;
    list(out, "],\"teams\":[", &report.teams)?;
    list(out, "],\"organizations\":[", &report.organizations)?;
    list(out, "],\"plan\":[", &report.plan)?;
    list(out, "],\"decisions\":[", &report.decisions)?;
    list(out, "],\"warnings\":[", report.other_problems.iter().map(other))?;
    list(out, "],\"notes\":[", &report.remarks)?;
    writeln!(out, "]}}")
}

fn person(result: &PersonResult) -> Value {
    let accepted = result.problems.iter().filter(|problem| problem.is_accepted);
    json!({
        "userName": result.person.user_name,
        "login": result.login,
        "outcome": result.outcome,
        "warnings": result.warnings().map(|warning| warning.kind.name()).collect::<Value>(),
        "email": result.person.address(),
        "line": result.person.line,
        "reason": result.reason(),
        "advice": result.problems.iter().map(|problem| problem.advice.as_str()).collect::<Value>(),
        "findings": result.findings,
        "evidence": result.evidence().collect::<Value>(),
        "accepted": accepted.map(|problem| problem.kind.name()).collect::<Value>(),
        "otherEmail": result.other_email(),
        "file": *result.person.file,
    })
}

fn account(AccountResult { account, outcome, adopted_by, problem }: &AccountResult) -> Value {
    json!({
        "login": account.login,
        "outcome": outcome,
        "email": account.email,
        "line": account.line,
        "siteAdmin": account.is_site_admin,
        "suspended": account.is_suspended,
        "adoptedBy": adopted_by,
        "advice": problem.as_ref().map(|problem| &problem.advice),
        "evidence": problem.as_ref().map(|problem| &problem.evidence),
        "accepted": problem.as_ref().is_some_and(|problem| problem.is_accepted),
        "lastActive": account.last_active.map(|day| day.to_string()),
        "repositories": account.repositories,
        "file": *account.file,
        "id": account.id,
        "dormant": account.is_dormant,
    })
}

fn other(OtherProblem { subject, name, problem }: &OtherProblem) -> Value {
    json!({
        "kind": subject,
        "name": name,
        "warning": problem.kind.name(),
        "evidence": problem.evidence,
        "advice": problem.advice,
        "accepted": problem.is_accepted,
    })
}

/// Writes one entry per line, and escapes the characters that a terminal would hide or interpret.
fn list(
    out: &mut dyn Write,
    head: &str,
    entries: impl IntoIterator<Item: Serialize>,
) -> io::Result<()> {
    let escape =
        |c: char| c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect();
    write!(out, "{head}")?;
    for (index, entry) in entries.into_iter().enumerate() {
        let text = serde_json::to_string(&entry)?;
        write!(
            out,
            "{}\n{}",
            if index == 0 { "" } else { "," },
            invisible::replace(&text, escape)
        )?;
    }
    writeln!(out)
}
