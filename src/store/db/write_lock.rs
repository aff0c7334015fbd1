//! The turn to write. Writers queue here, and not on the database's lock.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use tokio::sync::{Mutex, OwnedMutexGuard};

use super::shared_commit::SharedCommit;
use super::source::Leased;

/// What one writer leaves for the next: an open transaction, or nothing.
pub type Turn = OwnedMutexGuard<Option<(Leased, SharedCommit)>>;

#[derive(Clone, Default)]
pub struct WriteLock {
    open: Arc<Mutex<Option<(Leased, SharedCommit)>>>,
    waiting: Arc<AtomicUsize>,
}

impl WriteLock {
    /// First come, first served.
    pub async fn take(&self) -> Turn {
        self.waiting.fetch_add(1, SeqCst);
        let _counted = Counted(&self.waiting);
        self.open.clone().lock_owned().await
    }

    pub fn are_wanted(&self) -> bool {
        self.waiting.load(SeqCst) > 0
    }
}

/// Leaves the count however the wait ends.
struct Counted<'a>(&'a AtomicUsize);

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}
