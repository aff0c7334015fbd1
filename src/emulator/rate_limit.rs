//! GitHub's primary rate limit. A token's first request opens a fixed window of one hour.

use std::collections::HashMap;

use parking_lot::Mutex;
use serde::Serialize;

use crate::model::{RateLimit, RateResource};

const WINDOW_SECONDS: i64 = 3600;

/// The state of one token's window, as the `X-RateLimit-*` headers report it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Quota {
    pub limit: u32,
    pub used: u32,
    pub remaining: u32,
    /// When the window ends, in seconds since the epoch.
    pub reset: i64,
}

/// Whether a request is within the limit, and the quota after it.
#[derive(Debug, PartialEq, Eq)]
pub struct RateDecision {
    pub quota: Quota,
    pub is_allowed: bool,
}

pub struct RateLimiter {
    limit: RateLimit,
    /// The key has the index of the token, and the resource unless the limit is shared.
    windows: Mutex<HashMap<(usize, Option<RateResource>), Quota>>,
}

impl RateLimiter {
    pub fn new(limit: RateLimit) -> Self {
        Self { limit, windows: Mutex::default() }
    }

    /// Returns a token's quota without counting a request.
    pub fn peek(&self, token: usize, resource: RateResource, now: i64) -> Quota {
        let (counter, limit) = self.counter_of(resource);
        current(self.windows.lock().get(&(token, counter)), limit, now)
    }

    /// Counts a request, if it is within the limit.
    pub fn spend(&self, token: usize, resource: RateResource, now: i64) -> RateDecision {
        let (counter, limit) = self.counter_of(resource);
        let mut windows = self.windows.lock();
        let mut quota = current(windows.get(&(token, counter)), limit, now);
        let is_allowed = quota.remaining > 0;
        if is_allowed {
            quota.used += 1;
            quota.remaining -= 1;
            windows.insert((token, counter), quota);
        }
        RateDecision { quota, is_allowed }
    }

    pub fn clear(&self) {
        self.windows.lock().clear();
    }

    fn counter_of(&self, resource: RateResource) -> (Option<RateResource>, u32) {
        match (self.limit, resource) {
            (RateLimit::Shared(limit), _) => (None, limit),
            (RateLimit::Separate { scim, .. }, RateResource::Scim) => (Some(resource), scim),
            (RateLimit::Separate { other, .. }, _) => (Some(resource), other),
        }
    }
}

fn current(stored: Option<&Quota>, limit: u32, now: i64) -> Quota {
    let fresh = Quota { limit, used: 0, remaining: limit, reset: now + WINDOW_SECONDS };
    stored.copied().filter(|quota| now < quota.reset).unwrap_or(fresh)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_ends_an_hour_after_its_first_request() {
        let limiter = RateLimiter::new(RateLimit::Shared(2));
        assert!(limiter.spend(0, RateResource::Core, 100).is_allowed);
        assert!(limiter.spend(0, RateResource::Core, 3000).is_allowed);
        assert_eq!(
            limiter.spend(0, RateResource::Core, 3699),
            RateDecision {
                quota: Quota { limit: 2, used: 2, remaining: 0, reset: 3700 },
                is_allowed: false
            }
        );
        assert_eq!(
            limiter.spend(0, RateResource::Core, 3700),
            RateDecision {
                quota: Quota { limit: 2, used: 1, remaining: 1, reset: 7300 },
                is_allowed: true
            }
        );
    }
}
