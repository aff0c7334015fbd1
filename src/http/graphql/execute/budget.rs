//! What a query may use while it runs: values, bytes and time.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::graphql::{QueryError, over_limit};

const MAX_VALUES: usize = 200_000;
const MAX_BYTES: usize = 10 * 1024 * 1024;
const TIMEOUT: Duration = Duration::from_secs(10);

pub struct Budget {
    deadline: Instant,
    values: Cell<usize>,
    bytes: Cell<usize>,
}

impl Budget {
    pub fn start() -> Self {
        Self { deadline: Instant::now() + TIMEOUT, values: Cell::new(0), bytes: Cell::new(0) }
    }

    /// Counts a part of the reply, and fails once any limit is passed.
    pub fn spend(&self, values: usize, bytes: usize) -> Result<(), QueryError> {
        self.values.update(|spent| spent + values);
        self.bytes.update(|spent| spent + bytes);
        let problem = if self.values.get() > MAX_VALUES {
            format!("would return more than {MAX_VALUES} values")
        } else if self.bytes.get() > MAX_BYTES {
            format!("would return more than {} MiB", MAX_BYTES / 1024 / 1024)
        } else if Instant::now() > self.deadline {
            format!("takes more than {} seconds", TIMEOUT.as_secs())
        } else {
            return Ok(());
        };
        Err(over_limit(problem))
    }
}
