//! The page that shows the findings and notes, grouped by rule.

use std::cmp::Reverse;

use maud::{Markup, html};

use crate::emulator::journal::FindingCount;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::layout::{self, HOME, Tab};
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::rules::{Finding, Level};

pub async fn list(Current(sandbox): Current) -> PageResult {
    let mut counts = sandbox.finding_counts();
    counts.sort_by_key(|counted| (counted.example.level != Level::Deny, Reverse(counted.count)));
    let (notes, findings): (Vec<_>, Vec<_>) =
        counts.iter().partition(|counted| counted.example.is_note());
    let content = html! {
        (widgets::heading("Findings", widgets::live_mark()))
        div #live {
            @if findings.is_empty() {
                (widgets::empty("No findings: no request has left GitHub's documented contract."))
            }
            @for counted in findings { (counted_card(counted)) }
            @if !notes.is_empty() {
                h2 #notes { "Notes" }
                p.muted { "GHES accepts this traffic, but it is most likely a bug. A note can be wrong." }
                @for counted in notes { (counted_card(counted)) }
            }
        }
    };
    Ok(layout::page(Some(Tab::Findings), "Findings", content))
}

fn counted_card(FindingCount { count, example, request, .. }: &FindingCount) -> Markup {
    let rule = example.rule.name();
    // A provisional note is not in the journal, so a search by its rule would find nothing.
    let link = match request {
        Some(id) if example.rule.is_note() => format!("/_emulator/ui/requests/{id}"),
        _ => format!("{HOME}?rule={rule}"),
    };
    card(
        &[example],
        html! {
            a.end id=(rule) href=(link) {
                (widgets::number(*count as i64)) @if *count == 1 { " request" } @else { " requests" }
            }
        },
    )
}

/// Renders a card that explains the findings of one rule.
pub fn card(findings: &[&Finding], beside: Markup) -> Markup {
    let Some(Finding { rule, level, advice, .. }) = findings.first() else { return html! {} };
    let info = rule.info();
    html! {
        section.card.stack.finding {
            div.heading { h2 { (info.name) } (widgets::level(*level, level.name())) (beside) }
            dl {
                dt { "Meaning" } dd { "The request " (widgets::prose(info.request)) "." }
                dt { "Seen" }
                dd { @for finding in findings { div {
                    @if rule.is_note() { (finding.message) } @else { code { (finding.message) } }
                } } }
                dt { @if rule.is_note() { "Do instead" } @else { "Send instead" } } dd { (widgets::prose(advice)) }
                dt { "Outcome" }
                dd {
                    @match level {
                        Level::Deny => { "Refused. " code { "--warn " (info.name) } " would accept it." }
                        _ if rule.is_note() => { "On GHES, " (widgets::prose(info.when_accepted)) "." }
                        _ => { "Accepted: " (widgets::prose(info.when_accepted)) "." }
                    }
                }
                dt { "Evidence" } dd.muted { (widgets::prose(info.evidence)) }
            }
        }
    }
}
