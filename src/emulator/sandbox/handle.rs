//! A sandbox that somebody has made, with its token and its clock.

use std::ops::Deref;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Sandbox;
use crate::base::Timestamp;
use crate::config::Token;

pub struct SandboxHandle {
    pub id: String,
    pub token: Arc<Token>,
    pub sandbox: Arc<Sandbox>,
    pub created: Timestamp,
    pub ttl: Duration,
    /// The requests under way, and when the last one ended.
    activity: Mutex<(usize, Instant)>,
}

impl SandboxHandle {
    pub(super) fn new(sandbox: Sandbox, ttl: Duration) -> Self {
        Self {
            id: format!("{:012x}", rand::random::<u64>() >> 16),
            token: Token::random().into(),
            sandbox: sandbox.into(),
            created: Timestamp::now(),
            ttl,
            activity: Mutex::new((0, Instant::now())),
        }
    }

    pub fn idle(&self) -> Duration {
        match *self.activity.lock() {
            (0, since) => since.elapsed(),
            _ => Duration::ZERO,
        }
    }

    pub fn has_expired(&self) -> bool {
        self.idle() >= self.ttl
    }

    pub fn visit(self: Arc<Self>) -> ActivityGuard {
        self.activity.lock().0 += 1;
        ActivityGuard(self)
    }
}

/// Keeps a sandbox from being idle.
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
        *activity = (activity.0 - 1, Instant::now());
    }
}
