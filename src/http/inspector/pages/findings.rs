//! The page that shows the findings, grouped by rule.

use maud::{Markup, html};

use crate::http::inspector::error::PageResult;
use crate::http::inspector::layout::{self, HOME, Tab};
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::rules::{Finding, Level};

pub async fn list(Current(sandbox): Current) -> PageResult {
    let mut finding_counts = sandbox.journal.finding_counts();
    finding_counts.sort_by_key(|counted| {
        (counted.example.level != Level::Deny, std::cmp::Reverse(counted.count))
    });
    let content = html! {
        (widgets::heading("Findings", widgets::live_mark()))
        div #live {
            @if finding_counts.is_empty() {
                (widgets::empty("No findings: no request has left GitHub's documented contract."))
            }
            @for counted in &finding_counts {
                @let rule = counted.example.rule.name();
                (card(&[&counted.example], html! {
                    a.end id=(rule) href={ (HOME) "?rule=" (rule) } {
                        (widgets::number(counted.count as i64)) @if counted.count == 1 { " request" } @else { " requests" }
                    }
                }))
            }
        }
    };
    Ok(layout::page(Some(Tab::Findings), "Findings", content))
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
                dt { "Seen" } dd { @for finding in findings { div { code { (finding.message) } } } }
                dt { "Send instead" } dd { (widgets::prose(advice)) }
                dt { "Outcome" }
                dd {
                    @match level {
                        Level::Deny => { "Refused. " code { "--warn " (info.name) } " would accept it." }
                        _ => { "Accepted: " (widgets::prose(info.when_accepted)) "." }
                    }
                }
                dt { "Evidence" } dd.muted { (widgets::prose(info.evidence)) }
            }
        }
    }
}
