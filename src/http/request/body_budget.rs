//! A limit on the memory that large bodies take together, both as bytes and once parsed.
//!
//! The cost of parsing a body is known only after it has been read, so the budget has two parts. To
//! rule out deadlock, a request may wait for the second part while it holds some of the first, but
//! never the other way round.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::http::error::ApiError;

const MIB: usize = 1024 * 1024;
const FOR_BYTES: usize = 64 * MIB;
const FOR_PARSING: usize = 128 * MIB;
/// A cost up to this is not counted, so that ordinary requests never wait behind large ones.
pub const UNCOUNTED_BYTES: usize = MIB / 4;
/// A parsed value takes about this many bytes, including its slot in an array or map.
const PER_VALUE: usize = 160;

pub struct BodyBudget {
    bytes: Arc<Semaphore>,
    parsing: Arc<Semaphore>,
    timeout: Duration,
}

/// A part of the budget, which is returned when dropped.
pub struct BudgetPermit(
    #[expect(dead_code, reason = "it is held for its drop")] OwnedSemaphorePermit,
);

impl BodyBudget {
    /// Creates the budget. A request that waits longer than `timeout` for room for its bytes gets
    /// 503, because slow clients may be holding that room.
    pub fn new(timeout: Duration) -> Self {
        Self {
            bytes: Semaphore::new(FOR_BYTES).into(),
            parsing: Semaphore::new(FOR_PARSING).into(),
            timeout,
        }
    }

    /// Reserves room for the bytes of a body. Returns `None` if they are too few to count.
    pub async fn for_bytes(&self, size: usize) -> Result<Option<BudgetPermit>, ApiError> {
        let permit = take(&self.bytes, size.min(FOR_BYTES));
        tokio::time::timeout(self.timeout, permit).await.map_err(|_| {
            ApiError::unavailable(
                "Too many large bodies are being processed at once; send this request again.",
            )
        })
    }

    /// Reserves room for the parsed form of a body. Returns `None` if it is too small to count.
    ///
    /// The wait has no timeout. Only the server's own work holds this room, and a write must get
    /// its turn behind a long import.
    pub async fn for_parsing(&self, body: &[u8]) -> Option<BudgetPermit> {
        let values = body.iter().filter(|byte| matches!(byte, b',' | b':' | b'[' | b'{')).count();
        // The text is copied twice: into the parsed form, and by the journal to redact it.
        take(&self.parsing, (2 * body.len() + values * PER_VALUE).min(FOR_PARSING)).await
    }
}

async fn take(semaphore: &Arc<Semaphore>, cost: usize) -> Option<BudgetPermit> {
    if cost <= UNCOUNTED_BYTES {
        return None;
    }
    semaphore.clone().acquire_many_owned(cost as u32).await.ok().map(BudgetPermit)
}
