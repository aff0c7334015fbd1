//! Reading a request's body within a limit of size and of time.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderMap, StatusCode, header};
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout, timeout_at};

use super::body_budget::{BudgetPermit, UNCOUNTED_BYTES};
use crate::http::app::App;
use crate::http::error::ApiError;

/// For the emulated GHES.
pub const BODY_BYTES: usize = 32 * 1024 * 1024;
/// For sign-ins, and for the emulator's own endpoints, imports aside.
pub const SMALL_BODY_BYTES: usize = 1024 * 1024;
/// The whole body may take this many times the longest pause, so that dripping does not help.
const PAUSES_PER_BODY: u32 = 15;
const LINGER: Duration = Duration::from_secs(5);

/// A body, with the memory that it and its parsed form may take for as long as this lives.
#[derive(Default)]
pub struct ReceivedBody {
    pub bytes: Vec<u8>,
    _permits: [Option<BudgetPermit>; 2],
}

pub struct UnreadBody {
    body: Body,
    /// Nothing is on its way: the client waits for our word, or has stalled.
    is_stalled: bool,
}

impl UnreadBody {
    pub fn new(body: Body, headers: &HeaderMap) -> Self {
        Self { body, is_stalled: headers.contains_key(header::EXPECT) }
    }

    pub fn of(request: Request) -> Self {
        let (parts, body) = request.into_parts();
        Self::new(body, &parts.headers)
    }

    pub fn is_empty(&self) -> bool {
        self.body.is_end_stream()
    }

    pub async fn read(&mut self, limit: usize, app: &App) -> Result<ReceivedBody, ApiError> {
        let (budget, pause) = (&app.budget, app.config.request_timeout);
        let too_large = || {
            let message = format!("The body is larger than {} MiB.", limit >> 20);
            ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, message)
        };
        let too_slow = |_| {
            let message = "Timed out waiting for the rest of the body.";
            ApiError::new(StatusCode::REQUEST_TIMEOUT, message)
                .with_header(header::CONNECTION, "close")
        };
        let announced =
            usize::try_from(self.body.size_hint().lower()).ok().filter(|size| *size <= limit);
        let announced = announced.ok_or_else(too_large)?;
        let mut permit = budget.for_bytes(announced).await?;
        let mut bytes = Vec::with_capacity(announced);
        self.is_stalled = false;
        let deadline = Instant::now() + pause * PAUSES_PER_BODY;
        while let Some(frame) = timeout_at(deadline.min(Instant::now() + pause), self.body.frame())
            .await
            .inspect_err(|_| self.is_stalled = true)
            .map_err(too_slow)?
        {
            let frame = frame.map_err(|error| {
                ApiError::new(
                    StatusCode::BAD_REQUEST,
                    format!("The body could not be read: {error}."),
                )
            })?;
            let data = frame.into_data().unwrap_or_default();
            if bytes.len() + data.len() > limit {
                return Err(too_large());
            }
            if permit.is_none() && bytes.len() + data.len() > UNCOUNTED_BYTES {
                // It comes in chunks, so it may be as large as it is allowed to be.
                permit = budget.for_bytes(limit).await?;
            }
            bytes.extend_from_slice(&data);
        }
        self.body = Body::empty();
        let permits = [permit, budget.for_parsing(&bytes).await?];
        Ok(ReceivedBody { bytes, _permits: permits })
    }
}

/// Most clients read no reply until they have sent everything. Closing on them mid-body would turn
/// a clear 401 or 413 into a broken pipe, so the rest is taken and thrown away.
impl Drop for UnreadBody {
    fn drop(&mut self) {
        if !self.is_stalled
            && !self.is_empty()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let mut body = std::mem::take(&mut self.body);
            runtime.spawn(timeout(
                LINGER,
                async move { while let Some(Ok(_)) = body.frame().await {} },
            ));
        }
    }
}
