//! The requests of a step. They are collected as they arrive, because the journal keeps only the last.

use std::sync::Arc;

use parking_lot::Mutex;
use percent_encoding::percent_decode_str;

use crate::base::text::{excerpt, shorten};
use crate::emulator::activity::Activity;
use crate::emulator::journal::{Exchange, Journal};
use crate::rules::Rule;

/// Plain reads are only context, so later ones are just counted.
const MAX_PLAIN_READS: usize = 5_000;
/// Bounds the memory that a connector in an endless loop can take.
const MAX_BYTES: usize = 64 * 1024 * 1024;
/// About what a request takes apart from its activity.
const REQUEST_BYTES: usize = 1024;
const MAX_ERROR_CHARS: usize = 300;

/// An exchange without its headers and bodies.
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
    /// The rules that it broke, each with the place in the request.
    pub findings: Vec<(Rule, String)>,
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
}

impl StepTraffic {
    pub fn append(&mut self, mut later: Self) {
        self.total += later.total;
        self.is_incomplete |= later.is_incomplete;
        self.requests.append(&mut later.requests);
    }

    fn add(&mut self, exchange: &Exchange) {
        self.total += 1;
        if exchange.is_read() && !exchange.has_failed() && exchange.findings.is_empty() {
            self.plain_reads += 1;
            if self.plain_reads > MAX_PLAIN_READS {
                return;
            }
        }
        self.bytes += REQUEST_BYTES + exchange.activity.bytes();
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
            findings: exchange.findings.iter().map(|it| (it.rule, excerpt(&it.location))).collect(),
            met_fault: exchange.fault.is_some(),
            activity: exchange.activity.clone(),
        }
    }
}
