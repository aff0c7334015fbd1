//! Notes on traffic that GHES accepts but that is most likely a bug, found by following each client
//! from one request to the next.
//!
//! Each file watches for one kind of bug, and keeps its own state in tables of a fixed size. A full
//! table forgets its oldest entry, which can cost a note but never causes one.

mod creates;
mod deletions;
mod needless_writes;
mod observation;
mod pages;
mod request;
mod retries;
mod subjects;
mod updates;

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use parking_lot::Mutex;

use super::journal::FindingCount;
use super::journal::redact::Redactor;
use crate::directory::Effect;
use crate::rules::{Finding, Findings, Level, Rule, RuleLevels};

pub use observation::{Observation, PageRead};
pub use request::{ClientId, FiredFault, RequestSummary};
pub use retries::RetryAfter;

/// Most tables remember this many things.
const REMEMBERED: usize = 1000;

/// The message of a likely bug, with the request that revealed it.
struct Note {
    rule: Rule,
    message: String,
    request: Arc<RequestSummary>,
}

/// The request that is being looked at. It collects the notes about that request.
pub struct Observer<'a> {
    pub request: &'a Arc<RequestSummary>,
    pub findings: &'a Findings,
    pub redactor: &'a Redactor,
}

impl Observer<'_> {
    /// Adds a note to the request's findings.
    fn report(&self, rule: Rule, message: String) {
        self.findings.record_for_request(rule, message);
    }

    /// Returns a provisional note, which a later request may withdraw. It does not pass through the
    /// journal, so it is redacted here.
    fn suspect(&self, rule: Rule, message: &str) -> Note {
        Note {
            rule,
            message: self.redactor.text(message).into_owned(),
            request: self.request.clone(),
        }
    }

    /// Returns a table key for `value` that no other client shares.
    fn key(&self, value: impl Hash) -> u64 {
        hash((self.request.client, value))
    }
}

/// Hashes a value, so that a table can remember it in eight bytes however long it is.
fn hash(value: impl Hash) -> u64 {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    HASHER.hash_one(value)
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
    pub fn observe(&self, observer: &Observer, path: &str, observation: Option<Observation>) {
        let Watchers { pages, creates, deletions, writes, .. } = &mut *self.0.lock();
        creates.resource_addressed(observer, path);
        if observer.request.is_read() {
            writes.read(observer);
        }
        match observation {
            None => {}
            Some(Observation::Page(page)) => {
                creates.resources_read(observer, &page.items);
                pages.page_read(observer, &page);
            }
            Some(Observation::Conflict(conflict)) => {
                creates.create_refused(observer, &conflict, pages);
            }
            Some(Observation::Write(effect)) => {
                creates.written(observer, &effect, pages);
                pages.written(&effect);
                deletions.written(observer, &effect);
                writes.written(observer, &effect);
                if let Effect::Updated { subject, old_external_id, members } = &effect {
                    updates::check_external_id(observer, subject, old_external_id.as_deref());
                    updates::check_dropped_members(observer, subject, members);
                }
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
        let count = |Note { rule, message, request }: &Note| FindingCount {
            count: 1,
            example: Finding::of_request(*rule, levels.get(*rule), message.clone()),
            method: request.method.clone(),
            path: request.path.clone(),
            request: request.journal_id.get().copied(),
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
