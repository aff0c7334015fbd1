//! The identity and the idle time of a sandbox.

use std::ops::Deref;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Sandbox;
use crate::base::Timestamp;
use crate::config::Token;

/// A sandbox that was created through the control API, with its id, its token and its time to live.
pub struct SandboxHandle {
    pub id: String,
    pub token: Arc<Token>,
    pub sandbox: Arc<Sandbox>,
    pub created: Timestamp,
    pub ttl: Duration,
    activity: Mutex<Usage>,
}

struct Usage {
    requests_in_flight: usize,
    last_request_end: Instant,
}

impl SandboxHandle {
    pub(super) fn new(sandbox: Sandbox, ttl: Duration) -> Self {
        Self {
            id: format!("{:012x}", rand::random::<u64>() >> 16),
            token: Token::random(sandbox.settings.platform()).into(),
            sandbox: sandbox.into(),
            created: Timestamp::now(),
            ttl,
            activity: Mutex::new(Usage { requests_in_flight: 0, last_request_end: Instant::now() }),
        }
    }

    /// Returns the time since the last request ended, or zero while a request is in flight.
    pub fn idle(&self) -> Duration {
        let activity = self.activity.lock();
        if activity.requests_in_flight == 0 {
            activity.last_request_end.elapsed()
        } else {
            Duration::ZERO
        }
    }

    pub fn has_expired(&self) -> bool {
        self.idle() >= self.ttl
    }

    /// Marks the sandbox as active until the guard is dropped.
    pub fn mark_active(self: Arc<Self>) -> ActivityGuard {
        self.activity.lock().requests_in_flight += 1;
        ActivityGuard(self)
    }
}

/// Keeps a sandbox from being idle, and so from expiring.
pub struct ActivityGuard(Arc<SandboxHandle>);

impl Deref for ActivityGuard {
    type Target = SandboxHandle;

    fn deref(&self) -> &SandboxHandle {
        &self.0
    }
}

impl Drop for ActivityGuard {
    fn drop(&mut self) {
        let mut activity = self.activity.lock();
        activity.requests_in_flight -= 1;
        activity.last_request_end = Instant::now();
    }
}
