//! The audit log, newest first.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};

use crate::base::paging::Window;
use crate::base::text::{fold, quote};
use crate::directory::{Directory, search_syntax};
use crate::emulator::Sandbox;
use crate::http::app::Shared;
use crate::http::inspector::error::PageError;
use crate::http::inspector::events::{self, EventRows};
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::model::{AccountKind, Action, AuditEvent, AuditQuery, HistoryOf, LinkedAccount};

const LABEL: &str =
    "A login, an email, an action such as user.suspend, or terms such as action:team org:acme";
const MAX_SUGGESTIONS: i64 = 10;

/// What the text in the search box means.
enum AuditSearch {
    Person(LinkedAccount),
    /// The text is a login that the account with this id used to have.
    FormerLogin(i64),
    Events(AuditQuery),
    /// The text is not valid, for this reason.
    Invalid(String),
}

pub async fn list(
    State(app): Shared,
    Current(sandbox): Current,
    viewer: Viewer,
    listing: Listing,
) -> Result<Response, PageError> {
    let directory = &sandbox.directory;
    let pager = listing.pager()?;
    let window = Window { limit: pager.window().limit + 1, ..pager.window() };
    let (mut events, remark): (Vec<AuditEvent>, Markup) = match interpret(&sandbox, &listing.typed)
        .await?
    {
        AuditSearch::Invalid(problem) => {
            let content = listing.search_form_with(LABEL, Some(&problem));
            return Ok((StatusCode::BAD_REQUEST, page(content)).into_response());
        }
        AuditSearch::Person(person) => {
            let of = HistoryOf::Person {
                account_id: Some(person.account.id),
                scim_id: person.scim_id.clone(),
            };
            let remark = html! { p { "These are the events of " (widgets::person(&viewer, &person)) ", under every login that they have had." } };
            (directory.history(&of, window).await?, remark)
        }
        AuditSearch::FormerLogin(account_id) => {
            let of = HistoryOf::Person { account_id: Some(account_id), scim_id: None };
            let remark = html! { p {
                "Nobody has that login now. These are all the events of "
                a href=(viewer.href(format_args!("accounts/{account_id}"))) { "the person who had it last" } "."
            } };
            (directory.history(&of, window).await?, remark)
        }
        AuditSearch::Events(query) => {
            let query = AuditQuery { after: listing.parameters.integer("after")?, ..query };
            let events = directory.audit_log(&query, window).await?;
            let is_name = !listing.typed.is_empty() && !listing.typed.contains(':');
            let remark = html! {
                @for term in search_syntax::never_logged(&query) {
                    p.notice { "ghes-scim never logs an event for " code { (term) } "." }
                }
                @if is_name && events.is_empty() { (suggestions(directory, &viewer, &listing).await?) }
            };
            (events, remark)
        }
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

/// Renders links to the people and groups whose names match a search that found no event.
async fn suggestions(
    directory: &Directory,
    viewer: &Viewer,
    listing: &Listing,
) -> Result<Markup, PageError> {
    let search = listing.search();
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

/// Reads a search, in which a word without a qualifier stands for a person or an action.
async fn interpret(sandbox: &Sandbox, typed: &str) -> Result<AuditSearch, PageError> {
    let directory = &sandbox.directory;
    let mut terms = Vec::new();
    for word in search_syntax::split(typed).take(search_syntax::MAX_TERMS + 1) {
        if word.contains(':') {
            terms.push(word.to_owned());
            continue;
        }
        let action = fold(word.trim_end_matches(".*"));
        terms.push(match directory.account_known_as(word).await? {
            Some(found) if found.account.kind == AccountKind::Organization => format!("org:{word}"),
            Some(person) if word == typed => return Ok(AuditSearch::Person(person)),
            Some(LinkedAccount { account, .. }) => {
                format!("user:{}", account.reserved_login.as_deref().unwrap_or(word))
            }
            None if Action::any_matches(&action) => {
                format!("action:{word}")
            }
            // Somebody who was renamed or deleted is still in the log under their old login.
            None if word.contains('@') || !word.contains('.') => {
                let login = if word.contains('@') { directory.login_for(word) } else { None };
                let login = login.as_deref().unwrap_or(word);
                if word == typed
                    && let Some(account_id) = directory.former_holder(login).await?
                {
                    return Ok(AuditSearch::FormerLogin(account_id));
                }
                format!("user:{login}")
            }
            None => {
                let problem = format!(
                    "{} is not a login, an email, or an action that is logged here.",
                    quote(word)
                );
                return Ok(AuditSearch::Invalid(problem));
            }
        });
    }
    Ok(match search_syntax::read(&terms.join(" "), sandbox.platform()) {
        Ok(query) => AuditSearch::Events(query),
        Err(error) => AuditSearch::Invalid(error.about("The search")),
    })
}
