//! The findings and notes, grouped by rule.

use std::cmp::Reverse;

use maud::{Markup, html};

use crate::base::text::with_commas;
use crate::emulator::Sandbox;
use crate::emulator::journal::FindingCount;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::rules::{Finding, KEPT_PER_RULE, Level};

pub async fn list(Current(sandbox): Current, viewer: Viewer) -> PageResult {
    let mut counts = sandbox.finding_counts();
    counts.sort_by_key(|counted| (counted.example.level != Level::Deny, Reverse(counted.count)));
    let (notes, findings): (Vec<_>, Vec<_>) =
        counts.iter().partition(|counted| counted.example.is_note());
    let content = html! {
        (widgets::heading("Findings", widgets::live_mark()))
        div #live {
            @if findings.is_empty() {
                (widgets::empty("No findings."))
            }
            @for counted in findings { (counted_card(&viewer, &sandbox, counted)) }
            @if !notes.is_empty() {
                h2 #notes { "Notes" }
                p.muted { "GHES accepts this traffic, but it is most likely a bug. A note can be wrong." }
                @for counted in notes { (counted_card(&viewer, &sandbox, counted)) }
            }
        }
        (widgets::footnote("These are counted since the last reset, restart or `DELETE /_emulator/findings`. Each card shows its latest example."))
    };
    Ok(layout::page(Some(Tab::Findings), "Findings", content))
}

/// Renders a rule's latest example, with links to its requests.
pub fn counted_card(viewer: &Viewer, sandbox: &Sandbox, counted: &FindingCount) -> Markup {
    let FindingCount { count, example, method, path, request } = counted;
    let rule = example.rule.name();
    let links = html! {
        span.end.muted {
            @match request.and_then(|id| sandbox.journal.exchange(id)) {
                Some(kept) => a id={ "example-" (rule) } href=(viewer.href(format_args!("requests/{}", kept.id))) { "Latest example" },
                None => { "Latest example: " code { (method) " " (path) } ", which is no longer kept" }
            }
        }
        a id=(rule) href=(viewer.href(format_args!("requests?rule={rule}"))) {
            (with_commas(*count as i64)) @if *count == 1 { " request" } @else { " requests" }
        }
    };
    card(viewer, &[example], RequestOutcome::Unknown, links)
}

/// What became of the request that a card is about.
#[derive(Clone, Copy)]
pub enum RequestOutcome {
    Succeeded,
    Failed,
    /// The card is about many requests.
    Unknown,
}

/// Renders a card that explains the findings of one rule.
pub fn card(
    viewer: &Viewer,
    findings: &[&Finding],
    outcome: RequestOutcome,
    beside: Markup,
) -> Markup {
    let Some(Finding { rule, level, advice, .. }) = findings.first() else { return html! {} };
    let info = rule.info();
    html! {
        section.card.stack.finding {
            div.heading { h2 { (info.name) } (widgets::level(*level, level.name())) (beside) }
            dl {
                dt { "Meaning" } dd { "The request " (widgets::prose(info.request)) "." }
                dt { "Seen" }
                dd { @for finding in findings { div {
                    @if rule.is_note() { (note(viewer, finding)) } @else { code { (finding.message) } }
                } }
                    @if findings.len() >= KEPT_PER_RULE { div.muted { "Only the first " (KEPT_PER_RULE) " of a request are kept." } }
                }
                dt { @if rule.is_note() { "Do instead" } @else { "Send instead" } } dd { (widgets::prose(advice)) }
                dt { "Outcome" }
                dd {
                    @match (level, outcome) {
                        (Level::Deny, _) => { "Refused. With " code { "--warn " (info.name) } ", this rule would only report it." }
                        _ if rule.is_note() => { "On GHES, " (widgets::prose(info.when_accepted)) "." }
                        (_, RequestOutcome::Succeeded) => { "Accepted: " (widgets::prose(info.when_accepted)) "." }
                        (_, RequestOutcome::Failed) => { "This rule only warns, so it did not refuse the request." }
                        (_, RequestOutcome::Unknown) => { "If nothing else is wrong with the request: " (widgets::prose(info.when_accepted)) "." }
                    }
                }
                dt { "Evidence" } dd.muted { (widgets::prose(info.evidence)) }
            }
        }
    }
}

/// Renders a note's message, with a link where it names an earlier request.
fn note(viewer: &Viewer, Finding { message, earlier_request, .. }: &Finding) -> Markup {
    let Some(id) = earlier_request else { return html! { (message) } };
    let name = format!("request {id}");
    html! { @match message.split_once(&name) {
        Some((before, after)) => { (before) a href=(viewer.href(format_args!("requests/{id}"))) { (name) } (after) }
        None => (message),
    } }
}
