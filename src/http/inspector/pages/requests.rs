//! The journal, newest first.

use maud::{Markup, html};

use super::findings;
use crate::base::Timestamp;
use crate::base::text::{shell_quote, with_commas};
use crate::emulator::journal::{Exchange, MAX_REQUESTS, RequestFilter};
use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::mentions::Mentions;
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::{checks, widgets};
use crate::http::request::extract::Current;
use crate::rules::{Finding, Rule};

/// A row names at most this many of the members that its request changed.
const NAMED_MEMBERS: usize = 2;
const STATUSES: [&str; 10] =
    ["failed", "2xx", "4xx", "400", "401", "403", "404", "409", "429", "5xx"];

const FIRST_USER: &str = r#"{
    "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"],
    "externalId": "first-try", "userName": "first.try@example.com", "displayName": "First Try", "active": true,
    "emails": [{"value": "first.try@example.com", "type": "work", "primary": true}]
  }"#;

pub async fn list(Current(sandbox): Current, viewer: Viewer, listing: Listing) -> PageResult {
    let filter = RequestFilter::read(&listing.parameters)?.searching_query_too();
    let pager = listing.pager()?;
    let journal = sandbox.requests_with_notes();
    let (kept, dropped) = sandbox.journal.counts();
    // A rule's latest example outlives the journal, but would be out of place in the plain list.
    let searched = journal.iter().take(if filter.rule.is_some() { journal.len() } else { kept });
    let page =
        pager.window().page_of(searched.filter(|exchange| filter.matches(exchange)).collect());
    let mentions = Mentions { viewer: &viewer, directory: &sandbox.directory, journal: &journal };
    let mut rows = Vec::new();
    for exchange in &page.items {
        rows.push(row(&viewer, exchange, mentions.of(exchange, NAMED_MEMBERS).await?));
    }
    let counted =
        sandbox.finding_counts().into_iter().find(|it| Some(it.example.rule) == filter.rule);
    let as_har =
        [("format", "har".into()), ("path", String::new()), ("url", listing.value("path").into())];
    let content = html! {
        (widgets::heading("Requests", html! {
            (widgets::live_mark())
            a.button.end href={ (viewer.href("download/requests")) (listing.href(&as_har)) } download="ghes-scim.har" { "Download HAR" }
        }))
        @if listing.value("reset") == "done" { p.notice.good role="status" { "The reset is done." } }
        (filters(&listing))
        div #live {
            @if let Some(counted) = &counted { (findings::counted_card(&viewer, &sandbox, counted)) }
            @if kept == 0 && dropped == 0 && counted.is_none() {
                (welcome(&viewer))
            } @else if page.total > 0 || counted.is_none() {
                (pager.table(page.total, "No request matches these filters.", &["No.", "Status", "Request", "Findings", "Time (UTC)", "Took"], html! {
                    @for row in rows { (row) }
                }))
            }
            p.muted.footnote {
                "The journal keeps the last " (with_commas(MAX_REQUESTS as i64)) " requests in memory, until a reset or a restart."
                @if dropped > 0 { " " (with_commas(dropped as i64)) " older requests have left the journal. Their findings still count." }
            }
        }
    };
    Ok(layout::page(Some(Tab::Requests), "Requests", content))
}

fn filters(listing: &Listing) -> Markup {
    let select =
        |label, name, options: &[&str]| widgets::select(label, name, listing.value(name), options);
    let mut rules: Vec<&str> = Rule::ALL.iter().map(|rule| rule.name()).collect();
    rules.sort_unstable();
    html! {
        form.filters role="search" {
            label.grow { "Path contains" input type="search" name="path" value=(listing.value("path")) placeholder="A part of the path or the query"; }
            (select("Method", "method", widgets::METHODS))
            (select("Status", "status", &STATUSES))
            (select("Rule", "rule", &rules))
            button { "Filter" }
        }
    }
}

fn welcome(viewer: &Viewer) -> Markup {
    // `--base-url` may name the real GHES, which this command must never reach.
    let origin = viewer.direct_origin.as_ref().unwrap_or(&viewer.origin);
    let first = format!(
        "curl {} \\\n  -H \"Authorization: Bearer $TOKEN\" \\\n  -d {}",
        shell_quote(&format!("{origin}{}/Users", viewer.scim_root)),
        shell_quote(FIRST_USER)
    );
    let token = if viewer.sandbox.is_some() {
        "this sandbox's token"
    } else {
        "one of this server's tokens"
    };
    html! {
        section.card.stack {
            h2 { "Waiting for the first request" }
            p { "Paste this URL into your identity provider as its SCIM base URL, with " (token) "." }
            (widgets::snippet(&viewer.scim_url()))
            p { "Or provision a user manually, with that token in " code { "TOKEN" } ":" }
            (widgets::snippet(&first))
        }
    }
}

fn row(viewer: &Viewer, exchange: &Exchange, about: Markup) -> Markup {
    html! {
        tr id={ "row-" (exchange.id) } {
            td.tight.muted { (exchange.id) }
            td.tight { (widgets::status(exchange)) }
            td.wide {
                (widgets::request_link(viewer, exchange))
                @if !about.0.is_empty() { div.about.muted { (about) } }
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
