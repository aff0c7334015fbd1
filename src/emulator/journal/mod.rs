//! This module keeps the most recent requests, and counts the findings of all requests.

mod exchange;
pub mod redact;
pub mod secret_filters;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::base::memory_quota::Reservation;
use crate::base::parameters::Parameters;
use crate::base::text::quote;
use crate::rules::{Finding, Reason, Refusal, Rule, UnknownRule};

pub use exchange::{Exchange, Message, Omission};

pub const MAX_REQUESTS: usize = 1000;
const MAX_BYTES: usize = 16 * 1024 * 1024;
pub const MAX_BODY_BYTES: usize = 64 * 1024;

/// A `FindingCount` says how many requests broke a rule, and holds the latest example.
#[derive(Clone)]
pub struct FindingCount {
    pub count: u64,
    pub example: Finding,
    pub method: String,
    pub path: String,
}

/// A `RequestFilter` selects journal entries. The default selects all of them.
#[derive(Default)]
pub struct RequestFilter<'a> {
    method: Option<&'a str>,
    path: Option<&'a str>,
    status: Option<std::ops::RangeInclusive<u16>>,
    rule: Option<Rule>,
}

impl<'a> RequestFilter<'a> {
    pub fn read(parameters: &'a Parameters) -> Result<Self, Refusal> {
        let get = |name| {
            Ok::<_, Refusal>(parameters.get(name)?.map(str::trim).filter(|text| !text.is_empty()))
        };
        let status = |text: &str| {
            let bound = |digit| text.replace(['x', 'X'], digit).parse::<u16>();
            let range = bound("0").and_then(|low| Ok(low..=bound("9")?));
            range.map_err(|_| format!("status must be like 404 or 4xx, not {}.", quote(text)))
        };
        let invalid = |cause: String| Reason::InvalidValue.because(cause);
        Ok(Self {
            method: get("method")?,
            path: get("path")?,
            status: get("status")?.map(status).transpose().map_err(invalid)?,
            rule: get("rule")?
                .map(str::parse)
                .transpose()
                .map_err(|error: UnknownRule| invalid(error.to_string()))?,
        })
    }

    fn matches(&self, exchange: &Exchange) -> bool {
        self.method.is_none_or(|method| method.eq_ignore_ascii_case(&exchange.method))
            && self.path.is_none_or(|path| exchange.path.contains(path))
            && self.status.as_ref().is_none_or(|range| range.contains(&exchange.status))
            && self
                .rule
                .is_none_or(|rule| exchange.findings.iter().any(|finding| finding.rule == rule))
    }
}

/// A `Journal` holds the latest requests of one sandbox. Its counts of findings remain when the
/// requests are dropped.
#[derive(Default)]
pub struct Journal {
    state: Mutex<JournalState>,
    /// A sandbox's journal counts against `--sandbox-memory` through this reservation.
    reservation: Option<Reservation>,
}

#[derive(Default)]
struct JournalState {
    last_id: u64,
    dropped: u64,
    bytes: usize,
    exchanges: VecDeque<Arc<Exchange>>,
    finding_counts: BTreeMap<Rule, FindingCount>,
}

impl Journal {
    pub fn with_reservation(reservation: Reservation) -> Self {
        Self { state: Mutex::default(), reservation: Some(reservation) }
    }

    /// Adds an entry and gives it its id. The oldest entries are dropped to make room.
    pub fn record(&self, mut exchange: Exchange) {
        let mut state = self.state.lock();
        state.last_id += 1;
        exchange.id = state.last_id;
        for example in Finding::first_per_rule(&exchange.findings).into_iter().cloned() {
            let rule = example.rule;
            let count = state.finding_counts.get(&rule).map_or(0, |counted| counted.count) + 1;
            let (method, path) = (exchange.method.clone(), exchange.path.clone());
            state.finding_counts.insert(rule, FindingCount { count, example, method, path });
        }
        state.bytes += exchange.bytes();
        state.exchanges.push_back(Arc::new(exchange));
        let fits = |bytes| {
            bytes <= MAX_BYTES
                && self.reservation.as_ref().is_none_or(|it| it.resize(bytes).is_ok())
        };
        while (state.exchanges.len() > MAX_REQUESTS || !fits(state.bytes))
            && let Some(oldest) = state.exchanges.pop_front()
        {
            state.bytes -= oldest.bytes();
            state.dropped += 1;
        }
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

    pub fn exchange(&self, id: u64) -> Option<Arc<Exchange>> {
        self.state.lock().exchanges.iter().find(|exchange| exchange.id == id).cloned()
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

    /// Returns the count of each rule that was broken.
    pub fn finding_counts(&self) -> Vec<FindingCount> {
        self.state.lock().finding_counts.values().cloned().collect()
    }

    pub fn clear_requests(&self) {
        let mut state = self.state.lock();
        (state.exchanges, state.bytes, state.dropped) = Default::default();
        if let Some(reservation) = &self.reservation {
            reservation.release();
        }
    }

    pub fn clear_findings(&self) {
        self.state.lock().finding_counts.clear();
    }
}
