//! Notes on traffic that GHES accepts but that is most likely a bug, found by following each client
//! from one request to the next.
//!
//! Each file watches for one kind of bug, and keeps its own state in tables of a fixed size. A full
//! table forgets its oldest entry, which can cost a note but never causes one.

mod creates;
mod deletions;
mod needless_writes;

mod pages;
mod request;
mod retries;

mod updates;

use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::activity::{Activity, subjects};
use super::journal::FindingCount;
use super::journal::redact::Redactor;
use crate::directory::Effect;
use crate::rules::{Finding, Findings, Level, Rule, RuleLevels};

pub use request::{ClientId, FiredFault, RequestSummary};
pub use retries::RetryAfter;

/// Most tables remember this many things.
const REMEMBERED: usize = 1000;

/// The message of a likely bug, with the request that revealed it.
struct Note {
    rule: Rule,
    message: String,
    request: Arc<RequestSummary>,
    earlier_request: Option<u64>,
}

/// The request that is being looked at. It collects the notes about that request.
pub struct Observer<'a> {
    pub request: &'a Arc<RequestSummary>,
    pub findings: &'a Findings,
    pub redactor: &'a Redactor,
}

impl Observer<'_> {
    /// Adds a note to the request's findings. `earlier` is the request that the message names.
    fn report(&self, rule: Rule, message: String, earlier: Option<&RequestSummary>) {
        self.findings.record_for_request(rule, message, earlier.and_then(RequestSummary::id));
    }

    /// Returns a provisional note, which a later request may withdraw. It does not pass through the
    /// journal, so it is redacted here.
    fn suspect(&self, rule: Rule, message: &str, earlier: &RequestSummary) -> Note {
        Note {
            rule,
            message: self.redactor.text(message).into_owned(),
            request: self.request.clone(),
            earlier_request: earlier.id(),
        }
    }

    /// Returns a table key for `value` that no other client shares.
    fn key(&self, value: impl Hash) -> u64 {
        subjects::key((self.request.client, value))
    }
}

/// What one sandbox remembers about its clients.
#[derive(Default)]
pub struct Notes(Mutex<Watchers>);

#[derive(Default)]
struct Watchers {
    retries: retries::Retries,
    pages: pages::PartialReads,
    creates: creates::Creates,
    deletions: deletions::Deletions,
    writes: needless_writes::Writes,
}

impl Notes {
    /// Looks at what a request's handler did. `path` is the request's path below its API's root.
    pub fn observe(&self, observer: &Observer, path: &str, activity: &Activity) {
        let Watchers { pages, creates, deletions, writes, .. } = &mut *self.0.lock();
        creates.resource_addressed(observer, path);
        if observer.request.is_read() {
            writes.read(observer);
        }
        if let Some(page) = &activity.page {
            creates.resources_read(observer, &page.items);
            pages.page_read(observer, page);
        }
        if let Some(conflict) = activity.conflict.as_ref().filter(|it| it.is_duplicate) {
            creates.create_refused(observer, conflict, pages);
        }
        if let Some(effect) = &activity.effect {
            creates.written(observer, effect, pages);
            pages.written(effect);
            deletions.written(observer, effect);
            writes.written(observer, effect);
            if let Effect::Updated { subject, members, .. } = effect {
                updates::check_external_id(observer, effect);
                updates::check_dropped_members(observer, subject, members);
            }
        }
    }

    /// Returns true if some client has been told to wait, and so requests have to be timed.
    pub fn has_waits(&self) -> bool {
        self.0.lock().retries.has_waits()
    }

    /// Looks at when a request came, and at the wait that its reply asks for. `content` is what
    /// makes two requests the same.
    pub fn observe_timing(
        &self,
        observer: &Observer,
        content: impl Hash,
        wait: Option<RetryAfter>,
    ) {
        let key = observer.key(content);
        self.0.lock().retries.answered(observer, key, wait);
    }

    /// Returns the notes that count for now, although a later request may withdraw them.
    pub fn provisional(&self, levels: &RuleLevels) -> Vec<FindingCount> {
        let watchers = self.0.lock();
        let notes = watchers.retries.provisional().chain(watchers.creates.provisional());
        let count = |Note { rule, message, request, earlier_request }: &Note| FindingCount {
            count: 1,
            example: Finding {
                earlier_request: *earlier_request,
                ..Finding::of_request(*rule, levels.get(*rule), message.clone())
            },
            method: request.method.clone(),
            path: request.path.clone(),
            request: request.id(),
        };
        notes.filter(|note| levels.get(note.rule) != Level::Allow).map(count).collect()
    }

    /// Drops the provisional notes, and starts counting needless writes again.
    pub fn acknowledge(&self) {
        let mut watchers = self.0.lock();
        watchers.retries.drop_notes();
        watchers.creates.drop_notes();
        watchers.writes = Default::default();
    }

    /// Forgets what is known about the directory's contents, because they have been replaced.
    pub fn forget_contents(&self) {
        let mut watchers = self.0.lock();
        watchers.creates.forget_lost_replies();
        (watchers.pages, watchers.deletions, watchers.writes) = Default::default();
    }

    pub fn clear(&self) {
        *self.0.lock() = Watchers::default();
    }
}

/// Formats a duration for a message.
fn seconds(duration: Duration) -> String {
    format!("{:.2} s", duration.as_secs_f64())
}
