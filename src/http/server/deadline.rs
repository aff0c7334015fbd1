//! A time limit on a wait for the client.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep};

pub struct Deadline {
    timer: Pin<Box<Sleep>>,
    is_set: bool,
}

impl Deadline {
    pub fn new() -> Self {
        Self { timer: Box::pin(sleep(Duration::ZERO)), is_set: false }
    }

    /// Fails once `limit` has passed since the first call after [`Deadline::clear`].
    pub fn poll<T>(&mut self, context: &mut Context, limit: Duration) -> Poll<io::Result<T>> {
        if !std::mem::replace(&mut self.is_set, true) {
            self.timer.as_mut().reset(Instant::now() + limit);
        }
        self.timer.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()))
    }

    pub fn clear(&mut self) {
        self.is_set = false;
    }
}
