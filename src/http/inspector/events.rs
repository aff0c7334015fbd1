//! Audit events, with a link for each person that they name.

use maud::{Markup, html};
use serde_json::Value;

use super::error::PageError;
use super::viewer::Viewer;
use super::widgets;
use crate::directory::Directory;
use crate::model::{Action, AuditEvent, LinkedAccount};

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

/// The rows for one page of events.
pub struct EventRows<'a> {
    viewer: &'a Viewer,
    events: &'a [AuditEvent],
    /// The people that the events name, unless they have been deleted.
    people: Vec<LinkedAccount>,
}

impl<'a> EventRows<'a> {
    pub async fn new(
        viewer: &'a Viewer,
        directory: &Directory,
        events: &'a [AuditEvent],
    ) -> Result<Self, PageError> {
        let ids: Vec<i64> = events.iter().filter_map(AuditEvent::account_id).collect();
        let mut people = directory.linked_accounts(&ids).await?;
        // The event of a failed request has only the SCIM id.
        for event in events.iter().filter(|event| event.account_id().is_none()) {
            if let Some(id) = event.text("scim_user_id") {
                people.extend(directory.account_of_user(id).await?);
            }
        }
        people.retain(|it| it.account.reserved_login.is_some());
        Ok(Self { viewer, events, people })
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
                td.tight { code.failure[event.known_action().is_some_and(Action::is_failure)] { (event.action) } }
                td { div.details {
                    @if let Some(person) = self.person(event) { span { (person) } }
                    @for (name, value) in main { span {
                        span.muted { (name) } " "
                        @match event.text("scim_group_id") {
                            Some(id) if name == "external_group" => a href=(self.viewer.href(format_args!("groups/{id}"))) { (text(value)) },
                            _ => (text(value)),
                        }
                    } }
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
        let account_id = event.account_id();
        let scim_id = event.text("scim_user_id");
        let person = self.people.iter().find(|it| match account_id {
            Some(id) => it.account.id == id,
            None => scim_id.is_some() && it.scim_id.as_deref() == scim_id,
        });
        let (link, name) = match person {
            Some(it) => (widgets::person_link(self.viewer, it), widgets::name_of(&it.account)),
            // The account is deleted, so only its events still have a name.
            None => {
                let href = self.viewer.href(format_args!("accounts/{}", account_id?));
                let own = self.events.iter().filter(|other| other.account_id() == account_id);
                let name = own.flat_map(real_logins).next().unwrap_or("a deleted user");
                (html! { a href=(href) { (name) } }, name)
            }
        };
        let login = event.text("user").filter(|login| *login != name);
        Some(
            html! { (link) @if let Some(login) = login { " " code.hash.muted title=(login) { (login) } } },
        )
    }
}

/// Returns the logins that an event has for its person, without the hash of a suspended or deleted
/// one.
pub fn real_logins(event: &AuditEvent) -> impl Iterator<Item = &str> {
    let is_hash = |login: &str| {
        let name = login.split('_').next().unwrap_or_default();
        name.len() >= 30 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    [event.text("user"), event.text("old_login")]
        .into_iter()
        .flatten()
        .filter(move |it| !is_hash(it))
}
