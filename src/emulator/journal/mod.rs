//! The most recent requests, and counts of the findings and statuses of all.

mod exchange;
mod filter;
pub mod redact;
pub mod secret_filters;

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::base::memory_quota::Reservation;
use crate::rules::{Finding, Level, Rule};

pub use exchange::{Credentials, Exchange, Message, Omission};
pub use filter::RequestFilter;

pub const MAX_REQUESTS: usize = 1000;
const MAX_BYTES: usize = 16 * 1024 * 1024;
/// How many sign-ins are kept after they have left the journal, so that a sync cannot hide them.
pub const MAX_OLDER_SIGN_INS: usize = 200;
const MAX_OLDER_BYTES: usize = 4 * 1024 * 1024;
pub const MAX_BODY_BYTES: usize = 64 * 1024;

/// How many requests broke a rule, with the latest example.
#[derive(Clone)]
pub struct FindingCount {
    pub count: u64,
    pub example: Finding,
    pub method: String,
    pub path: String,
    /// The id of the example's request, if it has been recorded.
    pub request: Option<u64>,
}

impl FindingCount {
    pub fn is_denied(&self) -> bool {
        self.example.level == Level::Deny
    }
}

/// The count of each rule that was broken.
#[derive(Clone, Default)]
pub struct FindingCounts(BTreeMap<Rule, FindingCount>);

impl FindingCounts {
    /// Adds to the count of a rule, and keeps the later of the two examples.
    pub fn add(&mut self, more: FindingCount) {
        let rule = more.example.rule;
        let sum = match self.0.remove(&rule) {
            Some(own) => {
                let count = own.count + more.count;
                FindingCount { count, ..if own.request > more.request { own } else { more } }
            }
            None => more,
        };
        self.0.insert(rule, sum);
    }

    /// Returns the counts in the order of the table of rules.
    pub fn into_vec(self) -> Vec<FindingCount> {
        self.0.into_values().collect()
    }
}

/// Counts requests, including those that have left the journal.
#[derive(Clone, Default)]
pub struct Traffic {
    pub by_status: BTreeMap<u16, u64>,
    pub authorized: u64,
}

/// The latest requests of one sandbox. Its counts remain when the requests are dropped.
#[derive(Default)]
pub struct Journal {
    state: Mutex<JournalState>,
    /// A sandbox's journal counts against `--sandbox-memory` through this reservation.
    reservation: Option<Reservation>,
    listener: OnceLock<Listener>,
}

type Listener = Box<dyn Fn(&Exchange) + Send + Sync>;

#[derive(Default)]
struct JournalState {
    last_id: u64,
    dropped: u64,
    bytes: usize,
    exchanges: VecDeque<Arc<Exchange>>,
    /// Entries that have left `exchanges`, but are sign-ins or the latest example of a rule. The
    /// oldest is first.
    older: VecDeque<Arc<Exchange>>,
    older_bytes: usize,
    finding_counts: FindingCounts,
    traffic: Traffic,
}

impl JournalState {
    /// Takes an entry that has left the journal, and keeps it if the inspector still needs it.
    fn keep_if_needed(&mut self, exchange: Arc<Exchange>) {
        let counts = &self.finding_counts.0;
        let is_example = |it: &Exchange| {
            let is_latest =
                |rule| counts.get(rule).is_some_and(|count| count.request == Some(it.id));
            it.findings.iter().any(|finding| is_latest(&finding.rule))
        };
        if !exchange.is_sign_in && !is_example(&exchange) {
            return;
        }
        self.older.push_back(exchange);
        let mut sign_ins = 0;
        let mut bytes = 0;
        let mut kept = VecDeque::new();
        for older in self.older.drain(..).rev() {
            sign_ins += usize::from(older.is_sign_in);
            let is_needed =
                is_example(&older) || (older.is_sign_in && sign_ins <= MAX_OLDER_SIGN_INS);
            if is_needed && bytes + older.bytes() <= MAX_OLDER_BYTES {
                bytes += older.bytes();
                kept.push_front(older);
            }
        }
        (self.older, self.older_bytes) = (kept, bytes);
    }
}

impl Journal {
    pub fn with_reservation(reservation: Reservation) -> Self {
        Self { reservation: Some(reservation), ..Self::default() }
    }

    /// Shows each later entry to `listener`, in order and before its response is sent, so that it
    /// misses none of those that are dropped. A journal has only one listener, the first.
    pub fn listen(&self, listener: impl Fn(&Exchange) + Send + Sync + 'static) {
        let _ = self.listener.set(Box::new(listener));
    }

    /// Adds an entry, and returns the id that it gets. The oldest entries are dropped to make room.
    pub fn record(&self, mut exchange: Exchange) -> u64 {
        let mut state = self.state.lock();
        state.last_id += 1;
        exchange.id = state.last_id;
        if let Some(listener) = self.listener.get() {
            listener(&exchange);
        }
        for example in Finding::first_per_rule(&exchange.findings).into_iter().cloned() {
            let method = exchange.method.clone();
            let path = exchange.path.clone();
            let request = Some(exchange.id);
            state.finding_counts.add(FindingCount { count: 1, example, method, path, request });
        }
        *state.traffic.by_status.entry(exchange.status).or_default() += 1;
        state.traffic.authorized += u64::from(exchange.is_authorized);
        state.bytes += exchange.bytes();
        state.exchanges.push_back(Arc::new(exchange));
        let fits = |state: &JournalState| {
            let total = state.bytes + state.older_bytes;
            state.bytes <= MAX_BYTES
                && self.reservation.as_ref().is_none_or(|it| it.resize(total).is_ok())
        };
        while state.exchanges.len() > MAX_REQUESTS || !fits(&state) {
            if let Some(oldest) = state.exchanges.pop_front() {
                state.bytes -= oldest.bytes();
                state.dropped += 1;
                state.keep_if_needed(oldest);
            } else if let Some(oldest) = state.older.pop_front() {
                state.older_bytes -= oldest.bytes();
            } else {
                break;
            }
        }
        state.last_id
    }

    /// Returns the entries that match, oldest first.
    pub fn exchanges(&self, filter: &RequestFilter) -> Vec<Arc<Exchange>> {
        self.state
            .lock()
            .exchanges
            .iter()
            .filter(|exchange| filter.matches(exchange))
            .cloned()
            .collect()
    }

    /// Returns every entry that is still known, newest first. That includes the sign-ins and the
    /// examples of rules that have left the journal.
    pub fn all_known(&self) -> Vec<Arc<Exchange>> {
        let state = self.state.lock();
        state.older.iter().chain(&state.exchanges).rev().cloned().collect()
    }

    pub fn exchange(&self, id: u64) -> Option<Arc<Exchange>> {
        let state = self.state.lock();
        state.older.iter().chain(&state.exchanges).find(|exchange| exchange.id == id).cloned()
    }

    /// Returns how many requests are kept, and how many more were dropped to make room.
    pub fn counts(&self) -> (usize, u64) {
        let state = self.state.lock();
        (state.exchanges.len(), state.dropped)
    }

    /// Returns how many requests were recorded since the journal was last cleared.
    pub fn total(&self) -> u64 {
        let (kept, dropped) = self.counts();
        kept as u64 + dropped
    }

    pub fn finding_counts(&self) -> FindingCounts {
        self.state.lock().finding_counts.clone()
    }

    pub fn traffic(&self) -> Traffic {
        self.state.lock().traffic.clone()
    }

    /// Returns the counts, and starts them again at zero. No request is lost in between.
    pub fn take_counts(&self) -> (FindingCounts, Traffic) {
        let mut state = self.state.lock();
        (std::mem::take(&mut state.finding_counts), std::mem::take(&mut state.traffic))
    }

    pub fn clear_requests(&self) {
        let mut state = self.state.lock();
        (state.exchanges, state.bytes, state.dropped) = Default::default();
        (state.older, state.older_bytes) = Default::default();
        if let Some(reservation) = &self.reservation {
            reservation.release();
        }
    }

    pub fn clear_findings(&self) {
        self.state.lock().finding_counts = FindingCounts::default();
    }
}
