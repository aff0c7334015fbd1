//! This module renders the history of a person or a group: audit events, requests and sign-ins in one
//! list, newest first.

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
use crate::base::text::same_folded;
use crate::directory::Directory;
use crate::emulator::Sandbox;
use crate::emulator::journal::{Exchange, MAX_REQUESTS};
use crate::model::HistoryOf;
use crate::rules::Finding;

/// A row names at most this many of the members that its request changed.
const NAMED_MEMBERS: usize = 3;

/// A `History` says whose history to show.
pub struct History {
    pub of: HistoryOf,
    /// These are the person's logins and their `userName`, by which some requests name them.
    pub names: Vec<String>,
}

impl History {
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
        let oldest = events.last().filter(|_| has_older).map(|event| &event.created);
        let is_on_page = |time: &Timestamp| {
            (offset == 0 || (!events.is_empty() && Some(time) < newer.as_ref()))
                && Some(time) >= oldest
        };

        let journal = sandbox.journal.all_known();
        let mentions = Mentions { viewer, directory: &sandbox.directory, journal: &journal };
        let mut rows = Vec::new();
        for exchange in journal.iter().filter(|exchange| self.has(exchange, &sandbox.directory)) {
            // A request ends after its events, and so is listed above them.
            let ended = Timestamp::from(exchange.time + exchange.duration);
            if is_on_page(&ended) {
                let row = request_row(
                    viewer,
                    exchange,
                    &ended,
                    mentions.of(exchange, NAMED_MEMBERS).await?,
                );
                rows.push((ended, row));
            }
        }
        let event_rows = EventRows::new(viewer, &sandbox.directory, &events).await?;
        rows.extend(events.iter().map(|event| (event.created.clone(), event_rows.row(event))));
        rows.sort_by_key(|(time, _)| Reverse(time.clone()));

        let rows = html! { @for (_, row) in rows { (row) } };
        Ok(html! {
            h2 #history { "History" }
            (pager.open_ended(has_older, "Nothing is on record.", &events::COLUMNS, rows))
            (widgets::footnote(&format!(
                "Audit events stay until a reset, an import or `--audit-retention`, and a seed has none. Requests are \
                 from the journal, which keeps the last {} in memory and loses them at a restart.",
                widgets::number(MAX_REQUESTS as i64)
            )))
        })
    }

    /// Returns true if a request touched the person or the group.
    fn has(&self, exchange: &Exchange, directory: &Directory) -> bool {
        match &self.of {
            HistoryOf::Group(id) => mentions::group_id(exchange) == Some(id) || finds(exchange, id),
            HistoryOf::Person { account_id, scim_id } => {
                let by_account = |id: &i64| {
                    exchange.touched.members.contains(id)
                        || exchange.touched.conflicts_with == Some(*id)
                        || exchange.sign_in.as_ref().is_some_and(|it| it.account_id == Some(*id))
                };
                let by_scim_id = |id: &String| {
                    mentions::user_id(exchange) == Some(id)
                        || exchange.request.body.contains(&format!("\"{id}\""))
                        || finds(exchange, id)
                };
                account_id.iter().any(by_account)
                    || scim_id.iter().any(by_scim_id)
                    || self.is_named_in(exchange, directory)
            }
        }
    }

    /// Returns true if a request that was matched with no account has one of the person's names.
    fn is_named_in(&self, exchange: &Exchange, directory: &Directory) -> bool {
        let name = match &exchange.sign_in {
            Some(verdict) => {
                verdict.stated_name.as_deref().filter(|_| verdict.account_id.is_none())
            }
            None => mentions::login(exchange).filter(|_| exchange.touched.members.is_empty()),
        };
        let is_theirs = |name: &str| self.names.iter().any(|own| same_folded(own, name));
        // After a rename, a sign-in with the old userName is recognised by the login that it gave.
        name.is_some_and(|name| {
            is_theirs(name) || directory.login_for(name).is_some_and(|login| is_theirs(&login))
        })
    }
}

/// Returns true if the request was a search that found this id. A page of a whole list does not count.
fn finds(exchange: &Exchange, id: &str) -> bool {
    exchange.query.contains("filter=")
        && exchange.response.body.contains(&format!("\"id\":\"{id}\""))
}

fn request_row(viewer: &Viewer, exchange: &Exchange, time: &Timestamp, about: Markup) -> Markup {
    let href = viewer.href(format_args!("requests/{}", exchange.id));
    html! {
        tr.exchange {
            td.tight.muted { (widgets::time(time)) }
            td.tight { (widgets::status(exchange.status)) " " @if exchange.is_sign_in { "sign-in" } @else { "request" } }
            td { div.details {
                @match &exchange.sign_in {
                    Some(verdict) => { a href=(href) { (checks::headline(verdict)) } span.badges { (checks::badges(verdict)) } }
                    None => {
                        (widgets::request_link(viewer, exchange))
                        @if !about.0.is_empty() { span { (about) } }
                        @if let Some(error) = &exchange.error { span.failure { (error) } }
                    }
                }
                @for finding in Finding::first_per_rule(&exchange.findings) { (widgets::level(finding.level, finding.rule.name())) }
            } }
        }
    }
}
