//! The report as text: first the counts, and then the problems from worst to mildest.

use std::io::{self, Write};

use super::document::{Counts, Document, ReportEntry, columns_of, name_of, source};
use crate::base::text::{excerpt, one_line};
use crate::rehearsal::some_of;

/// The most entries that are shown under one heading.
const SHOWN: usize = 50;
const LOGINS_SHOWN: usize = 10;

pub fn write_inputs(out: &mut dyn Write, document: &Document) -> io::Result<()> {
    for file in &document.files {
        writeln!(out, "{}: {}", one_line(&file.file), file.shape)?;
        if !file.columns.is_empty() {
            writeln!(out, "  Columns: {}", columns_of(file))?;
        }
        for remark in &file.remarks {
            writeln!(out, "  {remark}")?;
        }
    }
    document.remarks().try_for_each(|remark| writeln!(out, "{remark}"))
}

pub fn write(out: &mut dyn Write, document: &Document) -> io::Result<()> {
    write_inputs(out, document)?;
    writeln!(out)?;
    if let Some(lead) = &document.lead {
        writeln!(out, "{lead}\n")?;
    }
    let counts = document.counts().into_iter().map(|Counts { label, by_outcome }| {
        let counts: Vec<String> =
            by_outcome.iter().map(|it| format!("{} {}", it.count, it.name)).collect();
        (label, counts.join(", "))
    });
    for (label, text) in counts.chain(document.totals()) {
        writeln!(out, "{:<10}{text}", format!("{label}:"))?;
    }
    for section in document.sections() {
        write_list(out, &section.title(), section.entries.iter().map(entry))?;
    }

    let report = document.report;
    let with_findings = report.people.iter().filter(|result| !result.findings.is_empty());
    let findings = with_findings.map(|it| {
        [
            vec![format!("{}, {}", name_of(it), source(&it.person.file, it.person.line))],
            it.findings.clone(),
        ]
        .concat()
    });
    write_list(out, "Provisioned, but with a finding", findings)?;
    let renames = document
        .before_plan
        .plan
        .iter()
        .map(|it| vec![format!("{} to {}: {}", excerpt(it.login), it.new_login, it.evidence)]);
    write_list(out, "Safe renames, in the order of the plan", renames)?;
    let decisions =
        report.decisions.iter().map(|it| vec![format!("{}: {}", excerpt(it.login), it.advice)]);
    write_list(out, "Left out of the plan, because somebody has to decide", decisions)?;

    let logins = |all: &[String]| some_of(all.iter().map(String::as_str), LOGINS_SHOWN, all.len());
    let teams = document.teams().into_iter().filter_map(|team| {
        let head = format!(
            "{}/{}, linked to {}",
            excerpt(team.org),
            excerpt(team.team),
            excerpt(team.group?)
        );
        let lists = [("keeps", &team.keeps), ("gains", &team.gains), ("loses", &team.loses)];
        let lines = lists.into_iter().filter(|(_, all)| !all.is_empty());
        Some(
            [head]
                .into_iter()
                .chain(lines.map(|(verb, all)| format!("{verb} {}: {}", all.len(), logins(all))))
                .collect(),
        )
    });
    write_list(out, "Linked teams", teams)?;
    let organizations = report.organizations.iter().filter(|it| !it.left_in_no_team.is_empty());
    let left = organizations
        .map(|it| vec![format!("{}: {}", excerpt(it.org), logins(&it.left_in_no_team))]);
    write_list(out, "Organizations with people who are left in no team", left)?;
    writeln!(out, "\n{}", document.verdict())
}

fn entry(
    ReportEntry { name, source, last_active, repositories, problem }: &ReportEntry,
) -> Vec<String> {
    let repositories = repositories
        .map(|count| format!("{count} {}", if count == 1 { "repository" } else { "repositories" }));
    let details =
        [last_active.map(|day| format!("last active on {day}")), repositories, source.clone()];
    let head: Vec<String> =
        [name.clone()].into_iter().chain(details.into_iter().flatten()).collect();
    vec![head.join(", "), problem.evidence_for_readers().into(), problem.advice.clone()]
}

/// Writes a heading and the first entries, each of which has a head line and lines below it.
fn write_list(
    out: &mut dyn Write,
    title: &str,
    mut entries: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    let shown: Vec<Vec<String>> = entries.by_ref().take(SHOWN).collect();
    let more = entries.count();
    if !shown.is_empty() {
        writeln!(out, "\n{title} ({})", shown.len() + more)?;
    }
    for (index, line) in shown.iter().flat_map(|lines| lines.iter().enumerate()) {
        writeln!(out, "{}{}", if index == 0 { "  " } else { "    " }, one_line(line))?;
    }
    if more > 0 {
        writeln!(out, "  and {more} more, which --format html or json lists")?;
    }
    Ok(())
}
