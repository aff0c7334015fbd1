//! The pages that show the journal, and one request from it.

use axum::extract::Path;
use maud::{Markup, html};
use serde_json::Value;

use crate::base::Timestamp;
use crate::base::text::shell_quote;
use crate::config::SCIM_ROOT;
use crate::emulator::journal::{Exchange, MAX_REQUESTS, Message, Omission, RequestFilter};
use crate::http::error::ApiError;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::{checks, curl, widgets};
use crate::http::request::extract::{Current, Origin};
use crate::rules::{Finding, Rule};

const FIRST_USER: &str = r#"{
    "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"],
    "externalId": "first-try", "userName": "first.try@example.com", "displayName": "First Try", "active": true,
    "emails": [{"value": "first.try@example.com", "type": "work", "primary": true}]
  }"#;

pub async fn list(
    Current(sandbox): Current,
    listing: Listing,
    Origin(origin): Origin,
) -> PageResult {
    let exchanges = sandbox.journal.exchanges(&RequestFilter::read(&listing.parameters)?);
    let window = listing.window();
    let (kept, dropped) = sandbox.journal.counts();
    let shown = exchanges.iter().rev().skip(window.offset as usize).take(window.limit as usize);
    let har =
        format!("/_emulator/ui/download/requests{}", listing.href(&[("format", "har".into())]));
    let content = html! {
        (widgets::heading("Requests", html! {
            (widgets::live_mark())
            a.button.end href=(har) download="ghes-scim.har" { "Download HAR" }
        }))
        (filters(&listing))
        div #live {
            @if kept == 0 {
                (welcome(&format!("{origin}{SCIM_ROOT}")))
            } @else if exchanges.is_empty() {
                (widgets::empty("No request matches these filters."))
            } @else {
                (widgets::table(&["Status", "Request", "Findings", "Time (UTC)", "Took"], html! {
                    @for exchange in shown { (row(exchange)) }
                }))
                (listing.pager(exchanges.len() as i64))
                @if dropped > 0 {
                    p.muted { (widgets::number(dropped as i64)) " older requests have left the journal. Their findings still count." }
                }
            }
        }
    };
    Ok(layout::page(Some(Tab::Requests), "Requests", content))
}

fn filters(listing: &Listing) -> Markup {
    let value = |name| listing.parameters.get(name).ok().flatten().unwrap_or_default();
    let select = |label, name, options: &[&str]| widgets::select(label, name, value(name), options);
    let rules: Vec<&str> = Rule::ALL.iter().map(|rule| rule.name()).collect();
    html! {
        form.filters role="search" {
            label.grow { "Path contains" input type="search" name="path" value=(value("path")); }
            (select("Method", "method", widgets::METHODS))
            (select("Status", "status", &["2xx", "4xx", "400", "401", "403", "404", "409", "429", "5xx"]))
            (select("Rule", "rule", &rules))
            button { "Filter" }
        }
    }
}

fn welcome(root: &str) -> Markup {
    let first = format!(
        "curl {} \\\n  -H \"Authorization: Bearer $TOKEN\" \\\n  -d {}",
        shell_quote(&format!("{root}/Users")),
        shell_quote(FIRST_USER)
    );
    html! {
        section.card.stack {
            h2 { "Waiting for the first request" }
            p { "Paste this URL into your identity provider as its SCIM base URL, with one of this server's tokens." }
            (widgets::snippet(root))
            p { "Or provision a user by hand, with your token in " code { "TOKEN" } ":" }
            (widgets::snippet(&first))
        }
    }
}

fn row(exchange: &Exchange) -> Markup {
    let query: Vec<String> = form_urlencoded::parse(exchange.query.as_bytes())
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    let path = exchange
        .path
        .strip_prefix(SCIM_ROOT)
        .filter(|rest| !rest.is_empty())
        .unwrap_or(&exchange.path);
    html! {
        tr {
            td.tight { (widgets::status(exchange.status)) }
            td {
                a.request id={ "request-" (exchange.id) } href={ "/_emulator/ui/requests/" (exchange.id) } {
                    b { (exchange.method) } " " (path)
                    @if !query.is_empty() { span.muted { "?" (query.join("&")) } }
                }
            }
            td { div.badges {
                @for finding in Finding::first_per_rule(&exchange.findings) {
                    (widgets::level(finding.level, finding.rule.name()))
                }
                @if let Some(verdict) = &exchange.sign_in { (checks::badges(verdict)) }
                @if exchange.fault.is_some() { span.badge { "fault" } }
            } }
            td.tight.muted { (Timestamp::from(exchange.time).as_str().get(11..19).unwrap_or_default()) }
            td.tight.muted { (format!("{:.1} ms", exchange.milliseconds())) }
        }
    }
}

pub async fn show(Current(sandbox): Current, Path(id): Path<String>) -> PageResult {
    let exchange =
        id.parse().ok().and_then(|id| sandbox.journal.exchange(id)).ok_or_else(|| {
            ApiError::not_found(format!(
                "That request is not in the journal, which keeps at most {MAX_REQUESTS}."
            ))
        })?;
    let title = format!("{} {}", exchange.method, exchange.path);
    let content = html! {
        div.heading { (widgets::status(exchange.status)) h1.request { (title) } }
        p.muted {
            (widgets::time(&exchange.time.into())) " · " (format!("{:.1} ms", exchange.milliseconds()))
            @for (name, value) in form_urlencoded::parse(exchange.query.as_bytes()) { " · " code { (name) "=" (value) } }
        }
        @if let Some(error) = &exchange.error { (widgets::alert(error)) }
        @if let Some(verdict) = &exchange.sign_in { h2 { (checks::headline(verdict)) } (checks::report(verdict)) }
        @for first in Finding::first_per_rule(&exchange.findings) {
            @let found: Vec<&Finding> = exchange.findings.iter().filter(|finding| finding.rule == first.rule).collect();
            (super::findings::card(&found, html! {}))
        }
        div.columns { (message("Request", &exchange.request)) (message("Reply", &exchange.response)) }
        @if exchange.request.omission != Some(Omission::Credential) {
            section.card.stack { h2 { "Repeat it" } (widgets::snippet(&curl::command(&exchange))) }
        }
    };
    Ok(layout::page(Some(Tab::Requests), &title, content))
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
