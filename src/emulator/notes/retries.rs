//! The timing of retries of requests that were told to wait, for the rule `early-retry`.
//!
//! Only the same request counts as a retry, because a client's other workers cannot know of the
//! wait. Two workers may even send the same idempotent request, so the note about one is provisional.
//! It is withdrawn if each refused request is repeated after its wait, which shows that the early one
//! came from another worker.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hashlink::LruCache;

use super::{Note, Observer, REMEMBERED, RequestSummary, seconds};
use crate::rules::Rule;

/// No connector has more workers than this. If more of its requests are waiting at once, it has
/// gone on sending after it was told to wait.
const MAX_WORKERS: usize = 100;
/// A client's timer may fire this much too early.
const TIMER_TOLERANCE: Duration = Duration::from_millis(100);
/// `X-RateLimit-Reset` is in whole seconds, so a client that waits for it may come this much early.
const RESET_TOLERANCE: Duration = Duration::from_secs(1);

/// A reply that asks the client to wait.
#[derive(Clone, Copy)]
pub struct RetryAfter {
    pub status: u16,
    pub seconds: u32,
    /// True if the wait is for the end of the rate limit's window.
    pub is_rate_limit: bool,
}

/// The refusals that have not been followed by a timely retry.
pub struct Retries {
    /// The oldest refusal is first.
    refusals: VecDeque<RefusedRequest>,
    /// The key is that of the request.
    notes: LruCache<u64, Note>,
}

struct RefusedRequest {
    key: u64,
    request: Arc<RequestSummary>,
    answered: Instant,
    wait: RetryAfter,
}

impl RefusedRequest {
    fn is_over_at(&self, time: Instant) -> bool {
        let tolerance = if self.wait.is_rate_limit { RESET_TOLERANCE } else { TIMER_TOLERANCE };
        time.duration_since(self.answered) + tolerance
            >= Duration::from_secs(self.wait.seconds.into())
    }

    fn describe(&self) -> String {
        let RetryAfter { status, seconds, .. } = self.wait;
        format!("{} got {status} with Retry-After: {seconds}", self.request)
    }
}

impl Default for Retries {
    fn default() -> Self {
        Self { refusals: VecDeque::new(), notes: LruCache::new(REMEMBERED) }
    }
}

impl Retries {
    pub fn has_waits(&self) -> bool {
        !self.refusals.is_empty()
    }

    /// Looks at a request that has just been answered. `key` is the same for each of its repeats.
    pub fn answered(&mut self, observer: &Observer, key: u64, wait: Option<RetryAfter>) {
        self.check_retry(observer, key);
        if let Some(wait) = wait {
            if self.refusals.len() >= REMEMBERED {
                self.refusals.pop_front();
            }
            self.check_flood(observer);
            let request = observer.request.clone();
            let answered = Instant::now();
            self.refusals.push_back(RefusedRequest { key, request, answered, wait });
        }
    }

    fn check_retry(&mut self, observer: &Observer, key: u64) {
        let started = observer.request.started;
        // A request that was already under way when the refusal was sent is no retry of it.
        let is_repeated =
            |refusal: &RefusedRequest| refusal.key == key && refusal.answered <= started;
        let waited_for =
            |refusal: &RefusedRequest| is_repeated(refusal) && refusal.is_over_at(started);

        if let Some(index) = self.refusals.iter().position(waited_for) {
            self.refusals.remove(index);
            if self.refusals.iter().all(|refusal| refusal.key != key) {
                self.notes.remove(&key);
            }
        } else if let Some(refusal) = self.refusals.iter().rfind(|refusal| is_repeated(refusal)) {
            let message = format!(
                "The client sent the same request again only {} after {}.",
                seconds(started.duration_since(refusal.answered)),
                refusal.describe()
            );
            // A finding belongs in the reply's header, so it cannot wait to be withdrawn.
            if observer.request.is_idempotent() && observer.findings.is_note(Rule::EarlyRetry) {
                self.notes
                    .insert(key, observer.suspect(Rule::EarlyRetry, &message, &refusal.request));
            } else {
                observer.report(Rule::EarlyRetry, message, Some(&refusal.request));
            }
        }
    }

    /// Notes a client that does not retry a request, but goes on to the next one without waiting.
    fn check_flood(&self, observer: &Observer) {
        let RequestSummary { client, started, .. } = **observer.request;
        let mut waiting = self.refusals.iter().filter(|refusal| {
            refusal.request.client == client
                && refusal.answered <= started
                && !refusal.is_over_at(started)
        });
        if let Some(first) = waiting.next()
            && let count @ MAX_WORKERS.. = waiting.count() + 1
        {
            let message = format!(
                "The client has kept sending since {}. It has been refused {count} times without \
                 waiting.",
                first.describe()
            );
            observer.report(Rule::EarlyRetry, message, Some(&first.request));
        }
    }

    pub fn provisional(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().map(|(_, note)| note)
    }

    pub fn drop_notes(&mut self) {
        self.notes.clear();
    }
}
