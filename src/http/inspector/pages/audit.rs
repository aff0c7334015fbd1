//! The audit log, newest first.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};

use crate::base::paging::Window;
use crate::base::search::Search;
use crate::directory::{Directory, search_syntax};
use crate::http::app::Shared;
use crate::http::inspector::audit_search::{Interpretation, interpret};
use crate::http::inspector::error::PageError;
use crate::http::inspector::events::{self, EventRows};
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::model::AuditQuery;

const LABEL: &str =
    "A login, an email, an action such as user.suspend, or terms such as action:team org:acme";
const MAX_SUGGESTIONS: i64 = 10;

pub async fn list(
    State(app): Shared,
    Current(sandbox): Current,
    viewer: Viewer,
    listing: Listing,
) -> Result<Response, PageError> {
    let directory = &sandbox.directory;
    let pager = listing.pager()?;
    let window = Window { limit: pager.window().limit + 1, ..pager.window() };
    let Interpretation { query, remarks, unknown } =
        match interpret(&sandbox, &viewer, &listing.typed).await? {
            Ok(interpretation) => interpretation,
            Err(problem) => {
                let content = listing.search_form_with(LABEL, Some(&problem));
                return Ok((StatusCode::BAD_REQUEST, page(content)).into_response());
            }
        };
    let query = AuditQuery { after: listing.parameters.integer("after")?, ..query };
    let mut events = directory.audit_log(&query, window).await?;
    let remark = html! {
        @for remark in remarks { p { (remark) } }
        @for term in search_syntax::never_logged(&query) {
            p.notice { "ghes-scim never logs an event for " code { (term) } "." }
        }
        @if !unknown.is_empty() { (suggestions(directory, &viewer, &unknown.join(" ")).await?) }
    };
    let has_older = events.len() as i64 == window.limit;
    events.truncate(pager.window().limit as usize);
    let rows = EventRows::new(&viewer, directory, &events).await?;
    let empty = listing.when_empty("Nothing has been logged.", "No event matches.");
    let retention = if viewer.sandbox.is_none() { app.config.audit_retention } else { None };
    let content = html! {
        (listing.search_form(LABEL))
        (remark)
        (pager.open_ended(has_older, empty, &events::COLUMNS, html! { @for event in &events { (rows.row(event)) } }))
        (widgets::footnote(&match retention {
            Some(days) => format!("Events are deleted after {days} days, and by a reset or an import."),
            None => "A reset or an import empties the log. So does a restart, in a sandbox or with a database in memory.".into(),
        }))
    };
    Ok(page(content).into_response())
}

/// Renders links to the people and groups whose names match words that are nobody's login.
async fn suggestions(
    directory: &Directory,
    viewer: &Viewer,
    words: &str,
) -> Result<Markup, PageError> {
    let search = Search::new(words);
    let window = Window { offset: 0, limit: MAX_SUGGESTIONS };
    let users = directory.search_people(&search, window, Window::COUNT_ONLY).await?.users.items;
    let groups = directory.search_groups_by_words(&search, window).await?.items;
    let people = users.into_iter().map(|(user, _)| widgets::person_link(viewer, &user.into()));
    let links: Vec<Markup> =
        people.chain(groups.iter().map(|it| widgets::group_link(viewer, it))).collect();
    Ok(
        html! { @if !links.is_empty() { p { "Did you mean the history of " (widgets::listed(links.into_iter())) "?" } } },
    )
}

fn page(content: Markup) -> layout::Content {
    layout::page(
        Some(Tab::AuditLog),
        "Audit log",
        html! { (widgets::heading("Audit log", html! {})) (content) },
    )
}
