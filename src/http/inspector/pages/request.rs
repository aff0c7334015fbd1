//! One request from the journal, explained.

use maud::{Markup, html};
use serde_json::Value;

use super::findings::{self, RequestOutcome};
use crate::base::text::with_commas;
use crate::emulator::journal::{Exchange, MAX_REQUESTS, Message, Omission};
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::PageId;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::mentions::{self, Mentions};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::{checks, curl, widgets};
use crate::http::request::extract::Current;
use crate::rules::{Finding, Level};

/// The page names at most this many of the members that the request changed.
const NAMED_MEMBERS: usize = 50;

pub async fn show(Current(sandbox): Current, viewer: Viewer, id: PageId) -> PageResult {
    let journal = sandbox.requests_with_notes();
    let exchange = journal.iter().find(|exchange| exchange.id as i64 == id.number()).ok_or_else(|| {
        let kept = with_commas(MAX_REQUESTS as i64);
        PageError::not_found(format!("That request is not in the journal, which keeps the last {kept} until a reset or a restart."))
    })?;
    let mentions = Mentions { viewer: &viewer, directory: &sandbox.directory, journal: &journal };
    let about = mentions.of(exchange, NAMED_MEMBERS).await?;
    let changes = mentions::changes(exchange);
    let title = format!("{} {}", exchange.method, exchange.path);
    let content = html! {
        div.heading { (widgets::status(exchange)) h1.request { (title) } }
        p.muted {
            "Request " (exchange.id) " · " (widgets::time(&exchange.time.into())) " · " (format!("{:.1} ms", exchange.milliseconds()))
            @for (name, value) in form_urlencoded::parse(exchange.query.as_bytes()) { " · " code { (name) "=" (value) } }
        }
        @if let Some(error) = &exchange.error {
            div.alert role="alert" { p { (error) } @if let Some(effect) = effect_of_failure(exchange) { p { b { (effect) } } } }
        }
        @if !about.0.is_empty() { p { (about) } }
        @if !changes.0.is_empty() { div.details { (changes) } }
        @if let Some(verdict) = &exchange.sign_in { h2 { (checks::outcome(exchange, verdict)) } (checks::report(verdict)) }
        (finding_cards(&viewer, exchange))
        div.columns { (message("Request", &exchange.request)) (message("Reply", &exchange.response)) }
        @if exchange.request.omission != Some(Omission::Credential) { (repetition(&viewer, exchange)) }
    };
    Ok(layout::page(Some(Tab::Requests), &title, content))
}

/// Says whether a write that the client saw fail has changed anything.
fn effect_of_failure(exchange: &Exchange) -> Option<&'static str> {
    if exchange.activity.effect.is_some() {
        Some("The write was stored first, so it took effect although the client saw a failure.")
    } else if exchange.is_read() {
        None
    } else if exchange.status >= 500 && exchange.status != 501 && exchange.fault.is_none() {
        Some("The write is stored whole or not at all. Read the resource to see which.")
    } else {
        Some("Nothing was changed.")
    }
}

/// Renders a card for each broken rule. Those that refused the request come first.
fn finding_cards(viewer: &Viewer, exchange: &Exchange) -> Markup {
    let mut rules = Finding::first_per_rule(&exchange.findings);
    rules.sort_by_key(|first| first.level != Level::Deny);
    let has_failed = exchange.has_failed() && exchange.activity.effect.is_none();
    let outcome = if has_failed { RequestOutcome::Failed } else { RequestOutcome::Succeeded };
    html! { @for first in rules {
        @let found: Vec<&Finding> = exchange.findings.iter().filter(|finding| finding.rule == first.rule).collect();
        (findings::card(viewer, &found, outcome, html! {}))
    } }
}

fn repetition(viewer: &Viewer, exchange: &Exchange) -> Markup {
    let differences = curl::differences(exchange, viewer);
    html! {
        section.card.stack {
            h2 { "Repeat it" }
            @if !differences.is_empty() {
                div.notice {
                    p { b { "Warning: this is not exactly the same request." } }
                    @for difference in differences { p { (widgets::prose(difference)) } }
                }
            }
            @if let Some(hint) = curl::token_hint(exchange, viewer) { p.muted { (widgets::prose(&hint)) } }
            (widgets::snippet(&curl::command(exchange, viewer)))
        }
    }
}

fn message(title: &str, message: &Message) -> Markup {
    let pretty = serde_json::from_str::<Value>(&message.body).map(|value| format!("{value:#}"));
    html! {
        section.card.stack {
            h2 { (title) }
            details {
                summary { (message.headers().count()) " headers" }
                dl.headers { @for (name, value) in message.headers() { dt { (name) } dd { (value) } } }
            }
            @if let Some(omission) = message.omission { p.notice { (omission.explanation()) } }
            @if !message.body.is_empty() {
                (widgets::snippet(pretty.as_deref().unwrap_or(&message.body)))
            } @else if message.omission.is_none() {
                p.muted { "No body." }
            }
        }
    }
}
