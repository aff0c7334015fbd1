//! The page that shows the audit log, newest first.

use axum::http::StatusCode;
use maud::{Markup, html};

use crate::base::paging::Window;
use crate::directory::search_syntax;
use crate::http::error::ApiError;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::{Listing, PAGE_SIZE};
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::model::{AuditEvent, AuditQuery};

pub async fn list(Current(sandbox): Current, listing: Listing) -> PageResult {
    // A search without a qualifier is taken as an action.
    let text = &listing.search;
    let phrase =
        if text.is_empty() || text.contains(':') { text.clone() } else { format!("action:{text}") };
    let search = search_syntax::read(&phrase, sandbox.platform())
        .map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, error.to_string()))?;
    let after = listing.parameters.integer("after")?;
    let window = Window { offset: 0, limit: PAGE_SIZE + 1 };
    let mut events = sandbox.directory.audit_log(&AuditQuery { after, ..search }, window).await?;
    let has_older = events.len() as i64 > PAGE_SIZE;
    events.truncate(PAGE_SIZE as usize);
    let content = html! {
        (widgets::heading("Audit log", html! {}))
        (listing.search_form("An action such as user.suspend, or terms such as action:team user:ada org:acme"))
        @if events.is_empty() {
            (widgets::empty(if text.is_empty() { "Nothing has been logged." } else { "No event matches." }))
        } @else {
            (widgets::table(&["Time", "Action", "Details"], html! { @for event in &events { (row(event)) } }))
            nav.pager aria-label="Pages" {
                @if after.is_some() { a.button href=(listing.href(&[("after", String::new())])) { "Newest" } }
                @if let Some(last) = events.last().filter(|_| has_older) {
                    a.button href=(listing.href(&[("after", last.id.to_string())])) { "Older" }
                }
            }
        }
    };
    Ok(layout::page(Some(Tab::AuditLog), "Audit log", content))
}

fn row(event: &AuditEvent) -> Markup {
    // Numeric ids are hidden, because only programs need them. The REST endpoint has them.
    let details = event.details.iter().filter(|(name, _)| !name.ends_with("_id"));
    html! {
        tr {
            td.tight.muted { (widgets::time(&event.created)) }
            td.tight { code.failure[event.action.ends_with("failure")] { (event.action) } }
            td { div.details {
                @for (name, value) in details {
                    span { span.muted { (name) } " " (value.as_str().map_or_else(|| value.to_string(), Into::into)) }
                }
            } }
        }
    }
}
