//! The most recent requests, and a tally of findings that outlives them.

pub mod redact;
pub mod secret_filters;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use parking_lot::Mutex;

use crate::base::memory_quota::Reservation;
use crate::base::parameters::Parameters;
use crate::base::text::quote;
use crate::emulator::journal::redact::Clipped;
use crate::emulator::sign_in::verdict::Verdict;
use crate::rules::{Finding, Reason, Refusal, Rule, UnknownRule};

pub const MAX_REQUESTS: usize = 1000;
const MAX_BYTES: usize = 16 * 1024 * 1024;
pub const MAX_BODY_BYTES: usize = 64 * 1024;

/// A request and its reply, with the secrets already removed.
pub struct Exchange {
    pub id: u64,
    pub time: DateTime<Utc>,
    pub duration: Duration,
    pub method: String,
    pub origin: String,
    pub path: String,
    pub query: String,
    /// 0 when a fault dropped the connection.
    pub status: u16,
    pub request: Message,
    pub response: Message,
    pub findings: Vec<Finding>,
    pub error: Option<String>,
    pub fault: Option<u64>,
    pub sign_in: Option<Box<Verdict>>,
}

#[derive(Default)]
pub struct Message {
    /// One `name: value` to a line.
    headers: String,
    pub body: String,
    /// The size of the body as it was sent.
    pub size: usize,
    /// Why `body` is not the whole body.
    pub omission: Option<Omission>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Omission {
    Cut,
    Withheld,
    Unread,
    Credential,
    Page,
}

impl Omission {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Cut => "The body was cut at 64 KiB.",
            Self::Withheld => {
                "The body was withheld: it is not valid JSON, and may hold a password."
            }
            Self::Unread => "The body was not read, since the request was refused first.",
            Self::Credential => "The body was withheld: a SAML response is a credential.",
            Self::Page => "The body was a page for a browser, and was not kept.",
        }
    }
}

impl Message {
    pub fn new(headers: String, size: usize, body: Result<Clipped, Omission>) -> Self {
        let (body, omission) = match body {
            Ok(Clipped { text, is_cut }) => (text, is_cut.then_some(Omission::Cut)),
            Err(omission) => (String::new(), Some(omission)),
        };
        Self { headers, body, size, omission }
    }

    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.lines().filter_map(|line| line.split_once(": "))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers().find_map(|(own, value)| (own == name).then_some(value))
    }
}

impl Exchange {
    pub fn url(&self) -> String {
        let separator = if self.query.is_empty() { "" } else { "?" };
        format!("{}{}{separator}{}", self.origin, self.path, self.query)
    }

    pub fn milliseconds(&self) -> f64 {
        self.duration.as_micros() as f64 / 1000.0
    }

    fn bytes(&self) -> usize {
        let messages = [&self.request, &self.response]
            .map(|message| message.headers.capacity() + message.body.len());
        let findings =
            self.findings.iter().map(|finding| finding.location.len() + finding.message.len());
        let texts =
            [&self.method, &self.origin, &self.path, &self.query].into_iter().chain(&self.error);
        let checks = self.sign_in.iter().flat_map(|it| &it.checks).map(|check| check.detail.len());
        messages.into_iter().chain(findings).chain(checks).chain(texts.map(String::len)).sum()
    }
}

/// How many requests broke a rule, and the latest example.
#[derive(Clone)]
pub struct Tally {
    pub count: u64,
    pub example: Finding,
    pub method: String,
    pub path: String,
}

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

#[derive(Default)]
pub struct Journal {
    state: Mutex<State>,
    /// If it shares a bound with others.
    reservation: Option<Reservation>,
}

#[derive(Default)]
struct State {
    last_id: u64,
    dropped: u64,
    bytes: usize,
    exchanges: VecDeque<Arc<Exchange>>,
    tallies: BTreeMap<Rule, Tally>,
}

impl Journal {
    pub fn within(reservation: Reservation) -> Self {
        Self { state: Mutex::default(), reservation: Some(reservation) }
    }

    pub fn record(&self, mut exchange: Exchange) {
        let mut state = self.state.lock();
        state.last_id += 1;
        exchange.id = state.last_id;
        for example in Finding::firsts(&exchange.findings).into_iter().cloned() {
            let rule = example.rule;
            let count = state.tallies.get(&rule).map_or(0, |tally| tally.count) + 1;
            let (method, path) = (exchange.method.clone(), exchange.path.clone());
            state.tallies.insert(rule, Tally { count, example, method, path });
        }
        state.bytes += exchange.bytes();
        state.exchanges.push_back(Arc::new(exchange));
        let fits = |bytes| {
            bytes <= MAX_BYTES && self.reservation.iter().all(|it| it.resize(bytes).is_ok())
        };
        while (state.exchanges.len() > MAX_REQUESTS || !fits(state.bytes))
            && let Some(oldest) = state.exchanges.pop_front()
        {
            state.bytes -= oldest.bytes();
            state.dropped += 1;
        }
    }

    /// Oldest first.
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

    /// How many requests are kept, and how many more fell out to make room.
    pub fn counts(&self) -> (usize, u64) {
        let state = self.state.lock();
        (state.exchanges.len(), state.dropped)
    }

    pub fn total(&self) -> u64 {
        let (kept, dropped) = self.counts();
        kept as u64 + dropped
    }

    pub fn tallies(&self) -> Vec<Tally> {
        self.state.lock().tallies.values().cloned().collect()
    }

    pub fn clear_requests(&self) {
        let mut state = self.state.lock();
        (state.exchanges, state.bytes, state.dropped) = Default::default();
        self.reservation.iter().for_each(Reservation::release);
    }

    pub fn clear_findings(&self) {
        self.state.lock().tallies.clear();
    }
}
