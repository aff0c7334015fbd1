//! A bound on the memory that several holders take together.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use parking_lot::Mutex;

pub struct MemoryQuota {
    pub limit: usize,
    used: AtomicUsize,
}

#[derive(Clone, Copy, Debug)]
pub struct Exhausted {
    pub limit: usize,
}

/// One holder's bytes, which go back when this is dropped.
pub struct Reservation {
    allowance: Arc<MemoryQuota>,
    bytes: Mutex<usize>,
}

impl MemoryQuota {
    pub fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, used: AtomicUsize::new(0) })
    }

    pub fn used(&self) -> usize {
        self.used.load(SeqCst)
    }

    /// It starts empty.
    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation { allowance: self.clone(), bytes: Mutex::new(0) }
    }
}

impl Reservation {
    /// Shrinking never fails, and a failure changes nothing.
    pub fn resize(&self, bytes: usize) -> Result<(), Exhausted> {
        let (mut own, MemoryQuota { limit, used }) = (self.bytes.lock(), &*self.allowance);
        let resized = |used: usize| (used - *own).checked_add(bytes).filter(|used| used <= limit);
        used.fetch_update(SeqCst, SeqCst, resized).map_err(|_| Exhausted { limit: *limit })?;
        *own = bytes;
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
