//! This module renders audit events, with a link for each person that they name.

use std::collections::HashMap;

use maud::{Markup, html};
use serde_json::Value;

use super::error::PageError;
use super::viewer::Viewer;
use super::widgets;
use crate::directory::Directory;
use crate::model::{AuditEvent, LinkedAccount};

pub const COLUMNS: [&str; 3] = ["Time", "What", "Details"];
/// A row shows these fields at once. The others are mostly for programs, and are folded away.
const MAIN_FIELDS: [&str; 9] = [
    "old_login",
    "external_group",
    "team",
    "org",
    "request_method",
    "status_code",
    "message",
    "reason",
    "issuer",
];

/// `EventRows` renders the rows for one page of events.
pub struct EventRows<'a> {
    viewer: &'a Viewer,
    /// These are the accounts that the events name, by their ids.
    people: HashMap<i64, LinkedAccount>,
}

impl<'a> EventRows<'a> {
    pub async fn new(
        viewer: &'a Viewer,
        directory: &Directory,
        events: &[AuditEvent],
    ) -> Result<Self, PageError> {
        let ids: Vec<i64> = events.iter().filter_map(AuditEvent::account_id).collect();
        let people = directory.linked_accounts(&ids).await?;
        Ok(Self { viewer, people: people.into_iter().map(|it| (it.account.id, it)).collect() })
    }

    pub fn row(&self, event: &AuditEvent) -> Markup {
        let is_main = |name: &str| {
            MAIN_FIELDS.contains(&name) && (name != "org" || event.text("team").is_none())
        };
        let (main, others): (Vec<_>, Vec<_>) =
            event.details.iter().partition(|(name, _)| is_main(name));
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
        html! {
            tr {
                td.tight.muted { (widgets::time(&event.created)) }
                td.tight { code.failure[event.action.ends_with("failure")] { (event.action) } }
                td { div.details {
                    @if let Some(person) = self.person(event) { span { (person) } }
                    @for (name, value) in main { span { span.muted { (name) } " " (text(value)) } }
                    details {
                        summary { "more" }
                        dl.headers { @for (name, value) in others { dt { (name) } dd { (text(value)) } } }
                    }
                } }
            }
        }
    }

    /// Renders who the event is about, with the login that they had at the time.
    fn person(&self, event: &AuditEvent) -> Option<Markup> {
        let Some((id, login)) = event.account_id().zip(event.text("user")) else {
            let page = format!("users/{}", event.text("scim_user_id").filter(|id| is_plain(id))?);
            return Some(html! { a href=(self.viewer.href(page)) { "The user" } });
        };
        Some(match self.people.get(&id).filter(|it| it.account.reserved_login.is_some()) {
            Some(person) => html! {
                (widgets::person_link(self.viewer, person))
                @if login != widgets::name_of(&person.account) { " " code.hash.muted title=(login) { (login) } }
            },
            // The account is deleted, so only its events still have a name.
            None => {
                html! { a.hash href=(self.viewer.href(format_args!("accounts/{id}"))) { (login) } }
            }
        })
    }
}

/// Returns true for a text that could be an id. A failed request may have named anything.
fn is_plain(id: &str) -> bool {
    id.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'))
}
