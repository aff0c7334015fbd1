//! This module holds the faults that make requests fail on demand. A fault counts requests and is
//! never random, so a test gets the same result every time.

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::rules::{Reason, Refusal};
use crate::scim::limits;

pub const MAX_DELAY_MS: u64 = 60_000;
const MAX_FAULTS: usize = 1000;
const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

/// A `Fault` says which SCIM requests are to fail, and how.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Fault {
    #[serde(skip_deserializing)]
    pub id: u64,
    pub method: Option<String>,
    /// A request matches if its path below the SCIM root starts with this.
    pub path: Option<String>,
    /// This many matching requests are still to be let through first.
    pub skip: u64,
    /// This many matching requests are still to fail. The default is one.
    pub times: Option<u64>,
    pub status: Option<u16>,
    pub retry_after: Option<u32>,
    pub delay_ms: u64,
    pub when: When,
    pub disconnect: bool,
}

/// `When` says whether a fault fires before or after the handler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum When {
    #[default]
    Before,
    /// The request takes effect, and then its response is replaced.
    After,
}

impl Fault {
    /// Returns why the fault is invalid, if it is.
    fn validation_error(&self) -> Option<String> {
        let path = self.path.as_deref().unwrap_or("/");
        let fails = self.status.is_some() || self.disconnect;
        Some(if self.method.as_deref().is_some_and(|method| !METHODS.contains(&method)) {
            format!("method must be one of {}", METHODS.join(", "))
        } else if !path.starts_with('/') || path.contains("/scim/v2") || path.contains('?') {
            "path is a prefix below the SCIM root and has no query, such as /Users".into()
        } else if path.len() > limits::STRING_BYTES {
            format!("path is longer than {} bytes", limits::STRING_BYTES)
        } else if self.status.is_some_and(|status| !(200..=599).contains(&status)) {
            "status must be between 200 and 599".into()
        } else if self.delay_ms > MAX_DELAY_MS {
            format!("delayMs must be at most {MAX_DELAY_MS}")
        } else if self.times == Some(0) {
            "times must be at least 1".into()
        } else if self.status.is_some() && self.disconnect {
            "status and disconnect exclude each other".into()
        } else if self.retry_after.is_some() && self.status.is_none() {
            "retryAfter needs a status".into()
        } else if !fails && self.delay_ms == 0 {
            "A fault needs a status, a delayMs or disconnect".into()
        } else {
            return None;
        })
    }

    fn matches(&self, method: &str, path: &str) -> bool {
        self.method.as_ref().is_none_or(|own| own == method)
            && self.path.as_ref().is_none_or(|prefix| path.starts_with(prefix))
    }
}

/// `Faults` holds the faults of one sandbox that have yet to fire.
#[derive(Default)]
pub struct Faults(Mutex<PendingFaults>);

#[derive(Default)]
struct PendingFaults {
    last_id: u64,
    waiting: Vec<Fault>,
}

impl Faults {
    /// Validates and stores a fault, and returns it with its id.
    pub fn add(&self, mut fault: Fault) -> Result<Fault, Refusal> {
        fault.method = fault.method.map(|method| method.to_ascii_uppercase());
        fault.times.get_or_insert(1);
        let mut state = self.0.lock();
        let full = || {
            (state.waiting.len() >= MAX_FAULTS)
                .then(|| format!("At most {MAX_FAULTS} faults can wait"))
        };
        if let Some(problem) = fault.validation_error().or_else(full) {
            return Err(Reason::InvalidValue.because(format!("{problem}.")));
        }
        state.last_id += 1;
        fault.id = state.last_id;
        state.waiting.push(fault.clone());
        Ok(fault)
    }

    pub fn list(&self) -> Vec<Fault> {
        self.0.lock().waiting.clone()
    }

    pub fn clear(&self) {
        self.0.lock().waiting.clear();
    }

    /// Counts a request against the matching faults, oldest first, and returns the first that
    /// fires. A fault is removed once it has fired for the last time.
    pub fn take(&self, method: &str, path: &str) -> Option<Fault> {
        let waiting = &mut self.0.lock().waiting;

        let mut fired = None;
        for fault in waiting.iter_mut().filter(|fault| fault.matches(method, path)) {
            if fault.skip == 0 {
                fault.times = fault.times.map(|times| times.saturating_sub(1));
                fired = Some(fault.clone());
                break;
            }
            fault.skip -= 1;
        }
        waiting.retain(|fault| fault.times != Some(0));
        fired
    }
}
