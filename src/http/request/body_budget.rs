//! The memory that large bodies may take together, as bytes and once parsed.
//!
//! What a body costs to parse is known only when it has been read. So the budget has two halves: a
//! request that holds a part of the first may wait for the second, and never the other way round.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::http::error::ApiError;

const MIB: usize = 1024 * 1024;
const FOR_BYTES: usize = 64 * MIB;
const FOR_PARSING: usize = 128 * MIB;
/// A smaller cost is not counted, so that ordinary requests never queue behind large ones.
pub const UNCOUNTED_BYTES: usize = MIB / 4;
/// About what a parsed value takes, with its share of the array or map that holds it.
const PER_VALUE: usize = 160;

pub struct BodyBudget {
    bytes: Arc<Semaphore>,
    parsing: Arc<Semaphore>,
    timeout: Duration,
}

/// A part of the budget, which goes back when this is dropped.
pub struct BudgetPermit(
    #[expect(dead_code, reason = "it is held for its drop")] OwnedSemaphorePermit,
);

impl BodyBudget {
    pub fn new(timeout: Duration) -> Self {
        Self {
            bytes: Semaphore::new(FOR_BYTES).into(),
            parsing: Semaphore::new(FOR_PARSING).into(),
            timeout,
        }
    }

    pub async fn for_bytes(&self, size: usize) -> Result<Option<BudgetPermit>, ApiError> {
        self.take(&self.bytes, size.min(FOR_BYTES)).await
    }

    pub async fn for_parsing(&self, body: &[u8]) -> Result<Option<BudgetPermit>, ApiError> {
        let values = body.iter().filter(|byte| matches!(byte, b',' | b':' | b'[' | b'{')).count();
        // Its text is held again by the parsed form, and by the journal while it redacts it.
        self.take(&self.parsing, (2 * body.len() + values * PER_VALUE).min(FOR_PARSING)).await
    }

    async fn take(
        &self,
        semaphore: &Arc<Semaphore>,
        cost: usize,
    ) -> Result<Option<BudgetPermit>, ApiError> {
        if cost <= UNCOUNTED_BYTES {
            return Ok(None);
        }
        match tokio::time::timeout(self.timeout, semaphore.clone().acquire_many_owned(cost as u32))
            .await
        {
            Ok(Ok(permit)) => Ok(Some(BudgetPermit(permit))),
            _ => Err(ApiError::unavailable(
                "Too many large bodies are being served; send this one again.",
            )),
        }
    }
}
