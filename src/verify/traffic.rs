//! The requests of a step. They are collected as they arrive, because the journal keeps only the last.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use percent_encoding::percent_decode_str;

use crate::base::text::{excerpt, shorten};
use crate::directory::Effect;
use crate::emulator::activity::Activity;
use crate::emulator::journal::{Exchange, Journal};
use crate::rules::Finding;

/// Plain reads are only context, so later ones are just counted.
const MAX_PLAIN_READS: usize = 5_000;
/// Bounds the memory that a connector in an endless loop can take.
const MAX_BYTES: usize = 64 * 1024 * 1024;
/// About what a request takes apart from its activity.
const REQUEST_BYTES: usize = 1024;
const MAX_ERROR_CHARS: usize = 300;

/// An exchange without its headers and bodies.
#[derive(Clone)]
pub struct SeenRequest {
    pub id: u64,
    pub method: String,
    /// The path below the SCIM root, with the decoded query.
    pub target: String,
    /// 0 if a fault dropped the connection.
    pub status: u16,
    pub error: Option<String>,
    pub is_write: bool,
    pub has_failed: bool,
    pub is_authorized: bool,
    pub findings: Vec<Finding>,
    pub met_fault: bool,
    pub activity: Arc<Activity>,
}

#[derive(Default)]
pub struct StepTraffic {
    /// In the order of their responses.
    pub requests: Vec<SeenRequest>,
    pub total: u64,
    /// True if `requests` lacks more than plain reads.
    pub is_incomplete: bool,
    /// When a write last changed something.
    pub last_change: Option<Instant>,
    plain_reads: usize,
    bytes: usize,
}

pub struct TrafficLog(Arc<Mutex<StepTraffic>>);

impl TrafficLog {
    pub fn of(journal: &Journal) -> Self {
        let traffic = Arc::new(Mutex::new(StepTraffic::default()));
        let shared = traffic.clone();
        journal.listen(move |exchange| shared.lock().add(exchange));
        Self(traffic)
    }

    /// Returns what has arrived since the last call.
    pub fn take(&self) -> StepTraffic {
        std::mem::take(&mut self.0.lock())
    }

    /// Shows what [`Self::take`] would return. Requests wait until `read` is done.
    pub fn peek<T>(&self, read: impl FnOnce(&StepTraffic) -> T) -> T {
        read(&self.0.lock())
    }
}

impl StepTraffic {
    pub fn append(&mut self, mut later: Self) {
        self.total += later.total;
        self.is_incomplete |= later.is_incomplete;
        self.requests.append(&mut later.requests);
    }

    /// Returns a copy with only some of the requests.
    pub fn only(&self, is_kept: impl Fn(&SeenRequest) -> bool) -> Self {
        let requests: Vec<_> = self.requests.iter().filter(|it| is_kept(it)).cloned().collect();
        let total = if self.is_incomplete { self.total } else { requests.len() as u64 };
        Self { requests, total, ..*self }
    }

    fn add(&mut self, exchange: &Exchange) {
        self.total += 1;
        if exchange.activity.effect.as_ref().is_some_and(Effect::is_change) {
            self.last_change = Some(Instant::now());
        }
        if exchange.is_read() && !exchange.has_failed() && exchange.findings.is_empty() {
            self.plain_reads += 1;
            if self.plain_reads > MAX_PLAIN_READS {
                return;
            }
        }
        let findings = exchange.findings.iter().map(|it| it.location.len() + it.message.len());
        self.bytes += REQUEST_BYTES + exchange.activity.bytes() + findings.sum::<usize>();
        if self.bytes <= MAX_BYTES {
            self.requests.push(SeenRequest::of(exchange));
        } else {
            self.is_incomplete = true;
        }
    }
}

impl SeenRequest {
    /// Returns the words that name it in a sentence.
    pub fn label(&self) -> String {
        format!("request {} ({} {})", self.id, self.method, self.target)
    }

    pub fn is_patch_answered_204(&self) -> bool {
        self.method == "PATCH" && self.status == 204
    }

    fn of(exchange: &Exchange) -> Self {
        let path = exchange.short_path();
        let target = match exchange.query.replace('+', " ") {
            query if query.is_empty() => excerpt(path),
            query => excerpt(&format!("{path}?{}", percent_decode_str(&query).decode_utf8_lossy())),
        };
        Self {
            id: exchange.id,
            method: excerpt(&exchange.method),
            target,
            status: exchange.status,
            error: exchange.error.as_deref().map(|error| shorten(error, MAX_ERROR_CHARS)),
            is_write: !exchange.is_read(),
            has_failed: exchange.has_failed(),
            is_authorized: exchange.is_authorized,
            findings: exchange.findings.clone(),
            met_fault: exchange.fault.is_some(),
            activity: exchange.activity.clone(),
        }
    }
}
