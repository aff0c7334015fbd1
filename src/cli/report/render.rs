//! A report as text or as Markdown.

use super::expected;
use crate::base::text::{counted, one_line};
use crate::cli::output::markdown::MarkdownPage;
use crate::emulator::report::{Example, Report, Results, RuleSummary};
use crate::verify::StateReport;

pub fn text(report: &Report, state: Option<&StateReport>, is_strict: bool) -> String {
    let mut text = state.map(expected::text).unwrap_or_default();
    for (summary, place) in rules(report) {
        text += &(rule_text(summary, place) + "\n");
    }
    for (label, description) in unfired_faults(report) {
        text += &format!("{label}: {description}.\n");
    }
    text.extend(conclusion(report, state, is_strict).into_iter().map(|line| line + "\n"));
    text
}

pub fn rule_text(summary: &RuleSummary, place: &str) -> String {
    let RuleSummary { rule, level, count, description, advice, example, .. } = summary;
    let lines = [
        format!("{rule} ({level}, {}{place})", counted(*count, "request")),
        format!("  {description}"),
        format!("  Latest: {}", example_line(example)),
        format!("  Change: {advice}"),
    ];
    lines.iter().map(|line| one_line(line) + "\n").collect()
}

pub fn markdown(
    page: &mut MarkdownPage,
    report: &Report,
    state: Option<&StateReport>,
    is_strict: bool,
) {
    page.push("## ghes-scim findings\n");
    for sentence in conclusion(report, state, is_strict) {
        page.push(format!("\n{}\n", page.text(&sentence)));
    }
    let difference = |(advice, messages): (String, Vec<String>)| {
        let rows =
            messages.iter().map(|it| format!("| {} | {} |\n", page.text(it), page.text(&advice)));
        rows.collect::<Vec<_>>()
    };
    let differences: Vec<String> =
        state.into_iter().flat_map(expected::by_advice).flat_map(difference).collect();
    if !differences.is_empty() {
        page.push("\n| Difference | What to change |\n|---|---|\n");
        page.push_list("difference", differences);
    }
    let row = |(summary, place): (&RuleSummary, &str)| {
        let RuleSummary { rule, level, count, advice, example, .. } = summary;
        format!(
            "| {} | {} | {count}{place} | {} | {} |\n",
            page.prose(&format!("`{rule}`")),
            page.text(level),
            page.cell_code(&example_line(example)),
            page.prose(advice)
        )
    };
    let rows: Vec<String> = rules(report).map(row).collect();
    if !rows.is_empty() {
        page.push(
            "\n| Rule | Level | Requests | Latest | What to change |\n|---|---|---|---|---|\n",
        );
        page.push_list("rule", rows);
    }
    let faults = unfired_faults(report)
        .map(|(label, description)| format!("\n{label}: {}\n", page.code(&description)));
    page.push_list("unfired fault", faults.collect());
}

/// Returns each part of the report, with the words that say where it is from.
pub fn parts(report: &Report) -> [(&Results, &'static str); 3] {
    [
        (&report.current, ""),
        (&report.before_reset, " before a reset"),
        (&report.in_sandboxes, " in sandboxes"),
    ]
}

/// Returns all findings, and then all notes.
fn rules(report: &Report) -> impl Iterator<Item = (&RuleSummary, &'static str)> {
    let findings = parts(report).map(|(results, place)| (&results.findings, place));
    let notes = parts(report).map(|(results, place)| (&results.notes, place));
    let lists = findings.into_iter().chain(notes);
    lists.flat_map(|(list, place)| list.iter().map(move |summary| (summary, place)))
}

/// Returns a label and a description for each fault that never fired.
pub fn unfired_faults(report: &Report) -> impl Iterator<Item = (String, String)> {
    parts(report).into_iter().flat_map(|(results, place)| {
        results.unfired_faults.iter().map(move |fault| {
            (format!("Fault {} never fired{place}", fault.id), one_line(&fault.description))
        })
    })
}

pub fn example_line(Example { method, path, message, .. }: &Example) -> String {
    one_line(&format!("{method} {path}: {message}"))
}

/// Returns the sentences that sum the report up.
pub fn conclusion(report: &Report, state: Option<&StateReport>, is_strict: bool) -> Vec<String> {
    let total = report.total();
    let mut lines = Vec::new();
    if total.request_count() > 0 {
        lines.push(format!("Replies by status: {}.", statuses(&total)));
    }
    if total.authorized_requests == 0 {
        lines.push(format!("Nothing was tested: {}.", why_untested(&total)));
    }
    if total.authorized_requests > 0 || total.has_problems() {
        lines.push(format!(
            "{} in {}.",
            problems(&total),
            counted(total.request_count(), "request")
        ));
    }
    lines.extend(state.into_iter().flat_map(expected::conclusion));
    let has_differences = state.is_some_and(|state| state.count > 0);
    if !is_strict && !has_differences && report.passes(false) && !report.passes(true) {
        lines.push("This report passes, but it would fail with --strict.".into());
    }
    lines
}

fn statuses(total: &Results) -> String {
    let describe = |(status, count): (&String, &u64)| match status.as_str() {
        "0" => format!("{count} × dropped"),
        status => format!("{count} × {}", one_line(status)),
    };
    total.statuses.iter().map(describe).collect::<Vec<_>>().join(", ")
}

pub fn why_untested(total: &Results) -> &'static str {
    match total.request_count() {
        0 => "no request arrived",
        count if total.statuses.get("401") == Some(&count) => {
            "every request had a wrong token or none"
        }
        _ => "every request had a wrong token, lacked a scope or went to a wrong URL",
    }
}

/// Counts the problems, as in "2 rules broken and 1 rule noted".
fn problems(total: &Results) -> String {
    let mut counts = Vec::new();
    for (count, noun, suffix) in [
        (total.findings.len(), "rule", " broken"),
        (total.notes.len(), "rule", " noted"),
        (total.unfired_faults.len(), "unfired fault", ""),
    ] {
        if count > 0 {
            counts.push(counted(count as u64, noun) + suffix);
        }
    }
    match counts.split_last() {
        None => "No findings".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    }
}
