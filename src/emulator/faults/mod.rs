//! Faults that make requests fail on demand. A fault counts requests and is never random, so a test
//! gets the same result every time.

mod path;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::report::UnfiredFault;
use crate::base::text::{counted, excerpt};
use crate::rules::{Reason, Refusal};

pub use path::RequestPath;

const MAX_DELAY_MS: u64 = 60_000;
const MAX_FAULTS: usize = 1000;
const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

/// Which requests are to fail, and how.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Fault {
    #[serde(skip_deserializing)]
    pub id: u64,
    pub method: Option<String>,
    /// A request matches if its [`RequestPath`] starts with this. The default is any SCIM request.
    pub path: Option<String>,
    /// How many matching requests are still to be let through first.
    pub skip: u64,
    /// How many matching requests are still to fail. The default is one.
    pub times: Option<u64>,
    pub status: Option<u16>,
    pub retry_after: Option<u32>,
    pub delay_ms: u64,
    pub when: When,
    pub disconnect: bool,
    /// How many times the fault has fired.
    #[serde(skip_deserializing)]
    pub fired: u64,
}

/// Whether a fault fires before or after the handler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum When {
    #[default]
    Before,
    /// The request takes effect, and then its response is replaced.
    After,
}

/// Why a fault is invalid, and which of its keys is to blame.
pub struct FaultProblem {
    pub key: &'static str,
    pub message: String,
}

impl Fault {
    /// Returns why the fault is invalid, if it is. `name` gives what the message calls each key.
    pub fn problem(&self, name: impl Fn(&'static str) -> String) -> Option<FaultProblem> {
        let fails = self.status.is_some() || self.disconnect;
        let about =
            |key, rest: String| FaultProblem { key, message: format!("{} {rest}.", name(key)) };
        Some(if self.method.as_deref().is_some_and(|method| !METHODS.contains(&method)) {
            about("method", format!("must be one of {}", METHODS.join(", ")))
        } else if let Some(problem) = path::problem(self.prefix()) {
            about("path", problem)
        } else if self.status.is_some_and(|status| !(200..=599).contains(&status)) {
            about("status", "must be between 200 and 599".into())
        } else if self.delay_ms > MAX_DELAY_MS {
            about("delayMs", format!("must be at most {MAX_DELAY_MS}"))
        } else if self.times == Some(0) {
            about("times", "must be at least 1".into())
        } else if self.status.is_some() && self.disconnect {
            about("status", format!("and {} exclude each other", name("disconnect")))
        } else if self.retry_after.is_some() && self.status.is_none() {
            about("retryAfter", format!("needs a {}", name("status")))
        } else if !fails && self.delay_ms == 0 {
            let [status, delay, disconnect] = ["status", "delayMs", "disconnect"].map(&name);
            let message = format!("A fault needs a {status}, a {delay} or {disconnect}.");
            FaultProblem { key: "status", message }
        } else {
            return None;
        })
    }

    fn prefix(&self) -> &str {
        self.path.as_deref().unwrap_or("/")
    }

    fn matches(&self, method: &str, path: RequestPath) -> bool {
        self.method.as_ref().is_none_or(|own| own == method) && path.starts_with(self.prefix())
    }

    /// Describes the fault for a report, unless it has fired.
    fn if_unfired(&self) -> Option<UnfiredFault> {
        let effect = match self.status {
            Some(status) => format!("a {status}"),
            None if self.disconnect => "a dropped connection".into(),
            None => format!("a delay of {} ms", self.delay_ms),
        };
        let method = self.method.as_deref().unwrap_or("request");
        let target = self.path.as_deref().map_or("SCIM".into(), excerpt);
        let mut description = format!("{effect} for any {method} to {target}");
        if self.skip > 0 {
            description += &format!(", with {} still to skip", counted(self.skip, "request"));
        }
        (self.fired == 0).then_some(UnfiredFault { id: self.id, description })
    }
}

/// The faults of one sandbox that have yet to fire.
#[derive(Default)]
pub struct Faults(Mutex<PendingFaults>);

#[derive(Default)]
struct PendingFaults {
    last_id: u64,
    waiting: Vec<Fault>,
    /// The faults that [`Faults::clear`] removed before they had fired.
    cleared: Vec<UnfiredFault>,
}

impl Faults {
    /// Validates and stores a fault, and returns it with its id.
    pub fn add(&self, mut fault: Fault) -> Result<Fault, Refusal> {
        fault.method = fault.method.map(|method| method.to_ascii_uppercase());
        fault.times.get_or_insert(1);
        let mut state = self.0.lock();
        let full = || {
            (state.waiting.len() >= MAX_FAULTS)
                .then(|| format!("At most {MAX_FAULTS} faults can wait."))
        };
        if let Some(problem) = fault.problem(Into::into).map(|it| it.message).or_else(full) {
            return Err(Reason::InvalidValue.because(problem));
        }
        state.last_id += 1;
        fault.id = state.last_id;
        state.waiting.push(fault.clone());
        Ok(fault)
    }

    pub fn list(&self) -> Vec<Fault> {
        self.0.lock().waiting.clone()
    }

    /// Removes one fault, and returns whether it was there. That is done on purpose, so the fault
    /// does not count as one that never fired.
    pub fn remove(&self, id: u64) -> bool {
        let PendingFaults { waiting, cleared, .. } = &mut *self.0.lock();
        let count = waiting.len() + cleared.len();
        waiting.retain(|fault| fault.id != id);
        cleared.retain(|fault| fault.id != id);
        waiting.len() + cleared.len() < count
    }

    /// Removes all faults. A test's clean-up does that blindly, so those that never fired are kept
    /// for the report.
    pub fn clear(&self) {
        let PendingFaults { waiting, cleared, .. } = &mut *self.0.lock();
        cleared.extend(waiting.drain(..).filter_map(|fault| fault.if_unfired()));
        cleared.truncate(MAX_FAULTS);
    }

    /// Returns the faults that have never fired, whether they are waiting or were cleared.
    pub fn unfired(&self) -> Vec<UnfiredFault> {
        let state = self.0.lock();
        let waiting = state.waiting.iter().filter_map(Fault::if_unfired);
        state.cleared.iter().cloned().chain(waiting).collect()
    }

    pub fn forget_cleared(&self) {
        self.0.lock().cleared.clear();
    }

    /// Counts a request against the matching faults, oldest first, and returns the first that
    /// fires. A fault is removed once it has fired for the last time.
    pub fn take(&self, method: &str, path: RequestPath) -> Option<Fault> {
        let waiting = &mut self.0.lock().waiting;

        let mut fired = None;
        for fault in waiting.iter_mut().filter(|fault| fault.matches(method, path)) {
            if fault.skip == 0 {
                fault.times = fault.times.map(|times| times.saturating_sub(1));
                fault.fired += 1;
                fired = Some(fault.clone());
                break;
            }
            fault.skip -= 1;
        }
        waiting.retain(|fault| fault.times != Some(0));
        fired
    }
}
