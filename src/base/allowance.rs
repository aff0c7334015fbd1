//! A bound on the memory that several holders take together.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use parking_lot::Mutex;

pub struct Allowance {
    pub limit: usize,
    used: AtomicUsize,
}

#[derive(Clone, Copy, Debug)]
pub struct Exhausted {
    pub limit: usize,
}

/// One holder's bytes, which go back when this is dropped.
pub struct Portion {
    allowance: Arc<Allowance>,
    bytes: Mutex<usize>,
}

impl Allowance {
    pub fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, used: AtomicUsize::new(0) })
    }

    pub fn used(&self) -> usize {
        self.used.load(SeqCst)
    }

    /// It starts empty.
    pub fn portion(self: &Arc<Self>) -> Portion {
        Portion { allowance: self.clone(), bytes: Mutex::new(0) }
    }
}

impl Portion {
    /// Shrinking never fails, and a failure changes nothing.
    pub fn resize(&self, bytes: usize) -> Result<(), Exhausted> {
        let (mut own, Allowance { limit, used }) = (self.bytes.lock(), &*self.allowance);
        let resized = |used: usize| (used - *own).checked_add(bytes).filter(|used| used <= limit);
        used.fetch_update(SeqCst, SeqCst, resized).map_err(|_| Exhausted { limit: *limit })?;
        *own = bytes;
        Ok(())
    }

    pub fn release(&self) {
        let _ = self.resize(0);
    }
}

impl Drop for Portion {
    fn drop(&mut self) {
        self.release();
    }
}
