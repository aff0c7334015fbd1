//! A memory limit that several owners share.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use parking_lot::Mutex;

/// A number of bytes from which each [`Reservation`] takes its share.
pub struct MemoryQuota {
    pub limit: usize,
    used: AtomicUsize,
}

#[derive(Clone, Copy, Debug)]
pub struct QuotaExceeded {
    pub limit: usize,
}

/// One owner's share of a [`MemoryQuota`]. Dropping it returns the bytes to the quota.
pub struct Reservation {
    quota: Arc<MemoryQuota>,
    bytes: Mutex<usize>,
}

impl MemoryQuota {
    pub fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, used: AtomicUsize::new(0) })
    }

    pub fn used(&self) -> usize {
        self.used.load(SeqCst)
    }

    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation { quota: self.clone(), bytes: Mutex::new(0) }
    }
}

impl Reservation {
    /// Sets the reservation to `bytes`. Shrinking never fails, and a failure changes nothing.
    pub fn resize(&self, bytes: usize) -> Result<(), QuotaExceeded> {
        let MemoryQuota { limit, used } = &*self.quota;
        let mut reserved = self.bytes.lock();
        let resized =
            |used: usize| (used - *reserved).checked_add(bytes).filter(|used| used <= limit);
        used.fetch_update(SeqCst, SeqCst, resized).map_err(|_| QuotaExceeded { limit: *limit })?;
        *reserved = bytes;
        Ok(())
    }

    pub fn release(&self) {
        let _ = self.resize(0);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}
