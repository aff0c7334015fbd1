//! A limit on how long a connection waits for its client.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep};

/// A timer that starts when it is first polled, and that can be used again.
pub struct Deadline {
    timer: Pin<Box<Sleep>>,
    is_set: bool,
}

impl Deadline {
    pub fn new() -> Self {
        Self { timer: Box::pin(sleep(Duration::ZERO)), is_set: false }
    }

    /// Fails with a timeout once `limit` has passed since the first call after [`Deadline::clear`].
    pub fn poll<T>(&mut self, context: &mut Context, limit: Duration) -> Poll<io::Result<T>> {
        if !std::mem::replace(&mut self.is_set, true) {
            self.timer.as_mut().reset(Instant::now() + limit);
        }
        self.timer.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()))
    }

    /// Stops the timer. The next poll starts it again.
    pub fn clear(&mut self) {
        self.is_set = false;
    }
}
