//! Writes that change nothing, and members who keep leaving and coming back, for the rule
//! `needless-writes`.

use std::sync::Arc;

use hashlink::LruCache;

use super::{ClientId, Observer, RequestSummary, subjects};
use crate::directory::{Effect, Member, Subject};
use crate::rules::Rule;

/// A note needs [`MANY`] needless writes among a client's last [`WINDOW`]. Identity providers send
/// one after many of their real changes, so half of all writes is not enough.
const MANY: u32 = 20;
const WINDOW: u32 = 30;
/// A member who is added back this many times, with no read in between, gets a note.
const QUICK_RETURNS: u32 = 3;
/// A read in between may be the start of the next sync, whose source has really
/// changed. So it then takes this many returns.
const RETURNS: u32 = 8;

const MAX_CLIENTS: usize = 32;
const MAX_MEMBERSHIPS: usize = 5000;
/// Only this many removals of one request are followed, so that it cannot flush the table.
const REMOVALS_PER_REQUEST: usize = 100;

pub struct Writes {
    clients: LruCache<ClientId, RecentWrites>,
    /// The key is the client with the path of the membership.
    memberships: LruCache<u64, Returns>,
}

#[derive(Default)]
struct RecentWrites {
    /// Each of the last writes is one bit, which is set if it changed nothing.
    recent: u32,
    first_needless: Option<Arc<RequestSummary>>,
    /// How many writes were hit by a fault, and so may be repeated to no effect.
    allowed_repeats: u32,
    reads: u64,
}

#[derive(Default)]
struct Returns {
    count: u32,
    quick_count: u32,
    /// The removal that has not been undone yet.
    removal: Option<Removal>,
}

struct Removal {
    request: Arc<RequestSummary>,
    /// The client's count of reads at that time.
    reads: u64,
}

impl Default for Writes {
    fn default() -> Self {
        Self { clients: LruCache::new(MAX_CLIENTS), memberships: LruCache::new(MAX_MEMBERSHIPS) }
    }
}

impl Writes {
    pub fn read(&mut self, observer: &Observer) {
        if let Some(recent_writes) = self.clients.get_mut(&observer.request.client) {
            recent_writes.reads += 1;
        }
    }

    pub fn written(&mut self, observer: &Observer, effect: &Effect) {
        let client = observer.request.client;
        let mut recent_writes = self.clients.remove(&client).unwrap_or_default();
        recent_writes.count(observer, effect);
        if let Effect::Updated { subject, members, .. } = effect {
            let list = subjects::member_list(subject);
            let key = |member| observer.key(subjects::member_path(&list, member));
            for member in members.removed.iter().take(REMOVALS_PER_REQUEST) {
                let mut returns = self.memberships.remove(&key(member)).unwrap_or_default();
                returns.removal =
                    Some(Removal { request: observer.request.clone(), reads: recent_writes.reads });
                self.memberships.insert(key(member), returns);
            }
            for member in &members.added {
                if let Some(returns) = self.memberships.get_mut(&key(member)) {
                    returns.count(observer, subject, member, recent_writes.reads);
                }
            }
        }
        self.clients.insert(client, recent_writes);
    }
}

impl RecentWrites {
    fn count(&mut self, observer: &Observer, effect: &Effect) {
        let is_needless = matches!(effect, Effect::Unchanged { .. });
        let is_repeat = is_needless && self.allowed_repeats > 0;
        self.allowed_repeats -= u32::from(is_repeat);
        if observer.request.fault.get().is_some() {
            self.allowed_repeats = self.allowed_repeats.saturating_add(1);
        }
        if is_repeat {
            return;
        }
        self.recent = (self.recent << 1 | u32::from(is_needless)) & ((1 << WINDOW) - 1);
        if self.recent == 0 {
            self.first_needless = None;
        }
        if let Effect::Unchanged { subject, .. } = effect {
            let first = self.first_needless.get_or_insert_with(|| observer.request.clone());
            let count = self.recent.count_ones();
            if count >= MANY {
                let message = format!(
                    "This write to {} changed nothing. The same is true of {count} of the client's \
                     last {WINDOW} writes, starting with {first}.",
                    subjects::describe(subject)
                );
                observer.report(Rule::NeedlessWrites, message, Some(first));
            }
        }
    }
}

impl Returns {
    fn count(&mut self, observer: &Observer, subject: &Subject, member: &Member, reads: u64) {
        let Some(removal) = self.removal.take() else { return };
        self.count = self.count.saturating_add(1);
        self.quick_count = self.quick_count.saturating_add((removal.reads == reads).into());
        if self.quick_count >= QUICK_RETURNS || self.count >= RETURNS {
            let message = format!(
                "The client has removed {} from {} and added them again {} times. The last removal \
                 was {}. Each time, they lose their access until they are added.",
                subjects::describe_member(member),
                subjects::describe(subject),
                self.count,
                removal.request
            );
            observer.report(Rule::NeedlessWrites, message, Some(&removal.request));
        }
    }
}
