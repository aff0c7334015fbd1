//! The lock that orders the writers of one process.

use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::store::error::{Error, Result};

/// Writers queue here in order of arrival, and not on the database's own lock, where they would
/// each hold a connection and could time out.
///
/// The wait has no timeout, so a writer gets its turn however long the changes ahead of it take.
#[derive(Default)]
pub struct WriteLock(Arc<Mutex<Option<FailedBegin>>>);

pub struct WriteGuard(OwnedMutexGuard<Option<FailedBegin>>);

/// The last time that a writer held this lock but could not get the database's.
struct FailedBegin {
    time: Instant,
    error: Error,
}

impl WriteLock {
    pub fn is_held(&self) -> bool {
        self.0.try_lock().is_err()
    }

    /// Waits for the lock. Fails if the database was found unavailable during the wait.
    pub async fn acquire(&self) -> Result<WriteGuard> {
        let asked = Instant::now();
        let guard = self.0.clone().lock_owned().await;
        match &*guard {
            Some(failure) if failure.time > asked => Err(failure.error.clone()),
            _ => Ok(WriteGuard(guard)),
        }
    }
}

impl WriteGuard {
    /// Makes the writers that are waiting now fail with `error` too. Otherwise they would wait for
    /// a hung database one after another, each for a whole timeout.
    pub fn fail_waiters(&mut self, error: &Error) {
        *self.0 = Some(FailedBegin { time: Instant::now(), error: error.clone() });
    }
}
