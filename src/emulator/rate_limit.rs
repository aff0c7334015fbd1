//! GitHub's primary rate limit. A token's first request opens a fixed window of one hour.

use std::collections::HashMap;

use parking_lot::Mutex;
use serde::Serialize;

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
    limit: u32,
    /// The key is the index of the token.
    windows: Mutex<HashMap<usize, Quota>>,
}

impl RateLimiter {
    pub fn new(limit: u32) -> Self {
        Self { limit, windows: Mutex::default() }
    }

    /// Returns a token's quota without counting a request.
    pub fn peek(&self, token: usize, now: i64) -> Quota {
        self.current(self.windows.lock().get(&token), now)
    }

    /// Counts a request, if it is within the limit.
    pub fn spend(&self, token: usize, now: i64) -> RateDecision {
        let mut windows = self.windows.lock();
        let mut quota = self.current(windows.get(&token), now);
        let is_allowed = quota.remaining > 0;
        if is_allowed {
            quota.used += 1;
            quota.remaining -= 1;
            windows.insert(token, quota);
        }
        RateDecision { quota, is_allowed }
    }

    pub fn clear(&self) {
        self.windows.lock().clear();
    }

    fn current(&self, stored: Option<&Quota>, now: i64) -> Quota {
        let fresh = Quota {
            limit: self.limit,
            used: 0,
            remaining: self.limit,
            reset: now + WINDOW_SECONDS,
        };
        stored.copied().filter(|quota| now < quota.reset).unwrap_or(fresh)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_ends_an_hour_after_its_first_request() {
        let limiter = RateLimiter::new(2);
        assert!(limiter.spend(0, 100).is_allowed);
        assert!(limiter.spend(0, 3000).is_allowed);
        assert_eq!(
            limiter.spend(0, 3699),
            RateDecision {
                quota: Quota { limit: 2, used: 2, remaining: 0, reset: 3700 },
                is_allowed: false
            }
        );
        assert_eq!(
            limiter.spend(0, 3700),
            RateDecision {
                quota: Quota { limit: 2, used: 1, remaining: 1, reset: 7300 },
                is_allowed: true
            }
        );
    }
}
