//! The history of a person or a group: audit events, requests and sign-ins in one list, newest
//! first.

use std::cmp::Reverse;

use maud::{Markup, html};

use super::error::PageError;
use super::events::{self, EventRows};
use super::forms::Listing;
use super::mentions::{self, Mentions};
use super::viewer::Viewer;
use super::{checks, widgets};
use crate::base::Timestamp;
use crate::base::paging::Window;
use crate::base::text::{counted, same_folded, with_commas};
use crate::directory::{Directory, Subject};
use crate::emulator::Sandbox;
use crate::emulator::activity::{Identifier, subjects};
use crate::emulator::journal::{Exchange, MAX_REQUESTS};
use crate::model::{AuditEvent, HistoryOf};
use crate::rules::Finding;

/// A row names at most this many of the members that its request changed.
const NAMED_MEMBERS: usize = 3;

/// Whose history to show.
pub struct History {
    pub of: HistoryOf,
    /// The person's logins and their `userName`, by which some requests name them.
    pub names: Vec<PersonName>,
    /// When the person's account was created.
    pub created: Option<Timestamp>,
}

pub struct PersonName {
    pub text: String,
    /// If somebody else has the name now, this is when their account was created.
    pub until: Option<Timestamp>,
}

impl History {
    pub fn of_group(id: &str) -> Self {
        Self { of: HistoryOf::Group(id.into()), names: Vec::new(), created: None }
    }

    pub async fn render(
        &self,
        viewer: &Viewer,
        sandbox: &Sandbox,
        listing: &Listing,
    ) -> Result<Markup, PageError> {
        // The events are paged. A request goes on the page whose events span its time, which takes
        // one more event on each side.
        let pager = listing.pager_named("history")?;
        let Window { offset, limit } = pager.window();
        let extra = i64::from(offset > 0);
        let window = Window { offset: offset - extra, limit: extra + limit + 1 };
        let mut events = sandbox.directory.history(&self.of, window).await?;
        let newer = (offset > 0 && !events.is_empty()).then(|| events.remove(0).created);
        let has_older = events.len() as i64 > limit;
        events.truncate(limit as usize);
        let oldest = if has_older { events.last().map(|event| &event.created) } else { None };
        let is_on_page = |time: &Timestamp| {
            (offset == 0 || (!events.is_empty() && Some(time) < newer.as_ref()))
                && Some(time) >= oldest
        };

        let journal = sandbox.requests_with_notes();
        let mentions = Mentions { viewer, directory: &sandbox.directory, journal: &journal };
        let shows_reads = listing.value("reads") == "shown";
        let mut reads = 0;
        let mut rows = Vec::new();
        // A request ends after its events, and so is listed above them.
        for exchange in journal.iter().filter(|exchange| is_on_page(&exchange.ended())) {
            if !self.has(exchange, &sandbox.directory) && !changed_team_in(exchange, &events) {
                continue;
            }
            // A read that failed is worth seeing at once.
            let is_read = exchange.is_read() && !exchange.is_sign_in && !exchange.has_failed();
            reads += u64::from(is_read);
            if shows_reads || !is_read {
                let about = mentions.of(exchange, NAMED_MEMBERS).await?;
                rows.push((exchange.ended(), request_row(viewer, exchange, about)));
            }
        }
        let event_rows = EventRows::new(viewer, &sandbox.directory, &events).await?;
        rows.extend(events.iter().map(|event| (event.created.clone(), event_rows.row(event))));
        rows.sort_by_key(|(time, _)| Reverse(time.clone()));

        let rows = html! { @for (_, row) in rows { (row) } };
        Ok(html! {
            div.heading {
                h2 #history { "History" }
                @if reads > 0 {
                    @let (value, verb) = if shows_reads { ("", "Hide") } else { ("shown", "Show") };
                    a.end href={ (listing.href(&[("reads", value.into())])) "#history" } { (verb) " " (counted(reads, "read")) }
                }
            }
            (pager.open_ended(has_older, "Nothing is on record.", &events::COLUMNS, rows))
            (widgets::footnote(&format!(
                "Only the last {} requests are kept, until a reset or a restart. Audit events stay until a reset, an import \
                 or `--audit-retention`, or a restart if the database is in memory. Seeded data has no events.",
                with_commas(MAX_REQUESTS as i64)
            )))
        })
    }

    /// Returns true if a request touched the person or the group.
    fn has(&self, exchange: &Exchange, directory: &Directory) -> bool {
        match &self.of {
            HistoryOf::Group(id) => exchange.activity.is_about_group(id),
            HistoryOf::Person { account_id, scim_id } => {
                let signed_in = exchange.sign_in.as_ref().and_then(|verdict| verdict.account_id);
                exchange.activity.is_about_person(*account_id, scim_id.as_deref())
                    || (exchange.activity.effect.as_ref().zip(*account_id))
                        .is_some_and(|(effect, id)| effect.former_members().contains(&id))
                    || (signed_in.is_some() && signed_in == *account_id)
                    || self.is_named_in(exchange, directory)
            }
        }
    }

    /// Returns true if a request that was matched with no account has one of the person's names.
    fn is_named_in(&self, exchange: &Exchange, directory: &Directory) -> bool {
        let Some(name) = unmatched_name(exchange) else { return false };
        let time = exchange.ended();
        // If it succeeded before the account existed, it was about an earlier owner of the name.
        if !exchange.has_failed() && self.created.as_ref().is_some_and(|created| time < *created) {
            return false;
        }
        // After a rename, an old userName is recognised by the login that it gave.
        let login = directory.login_for(name);
        let mut own =
            self.names.iter().filter(|it| it.until.as_ref().is_none_or(|end| time < *end));
        own.any(|own| {
            login.as_deref().into_iter().chain([name]).any(|name| same_folded(&own.text, name))
        })
    }
}

/// Returns the login or the `userName` in a request, unless its account is known.
fn unmatched_name(exchange: &Exchange) -> Option<&str> {
    if let Some(verdict) = &exchange.sign_in {
        return if verdict.account_id.is_none() { verdict.stated_name.as_deref() } else { None };
    }
    if mentions::has_matched_person(&exchange.activity) {
        return None;
    }
    exchange.activity.names.iter().find_map(|name| match name {
        Identifier::Login(text) | Identifier::UserName(text) => Some(text.as_str()),
        _ => None,
    })
}

/// Returns true if a request changed a whole team, such as by deleting its group, and so caused one
/// of the events.
fn changed_team_in(exchange: &Exchange, events: &[AuditEvent]) -> bool {
    let Some(effect) = &exchange.activity.effect else { return false };
    if effect.members().any(|member| member.account_id().is_some()) {
        return false;
    }
    let teams = effect
        .unlinked_teams()
        .iter()
        .chain([effect.subject()])
        .filter(|it| matches!(it, Subject::Team { .. }));
    teams.map(subjects::name).any(|team| {
        let span = Timestamp::from(exchange.time)..=exchange.ended();
        events
            .iter()
            .any(|event| event.text("team") == Some(&team) && span.contains(&event.created))
    })
}

fn request_row(viewer: &Viewer, exchange: &Exchange, about: Markup) -> Markup {
    let href = viewer.href(format_args!("requests/{}", exchange.id));
    html! {
        tr.exchange {
            td.tight.muted { (widgets::time(&exchange.ended())) }
            td.tight { (widgets::status(exchange)) " " @if exchange.is_sign_in { "sign-in" } @else { "request " (exchange.id) } }
            td { div.details {
                @match &exchange.sign_in {
                    Some(verdict) => { a href=(href) { (checks::outcome(exchange, verdict)) } span.badges { (checks::badges(verdict)) } }
                    None => {
                        (widgets::request_link(viewer, exchange))
                        @if !about.0.is_empty() { span { (about) } }
                        (mentions::changes(exchange))
                        @if let Some(error) = &exchange.error { span.failure { (error) } }
                    }
                }
                @for finding in Finding::first_per_rule(&exchange.findings) { (widgets::level(finding.level, finding.rule.name())) }
            } }
        }
    }
}
