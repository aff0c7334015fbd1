//! Request bodies, read with limits on their size and on the time they take.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderMap, StatusCode, header};
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout, timeout_at};

use super::body_budget::{BudgetPermit, UNCOUNTED_BYTES};
use crate::http::app::App;
use crate::http::error::ApiError;

/// The largest body that the SCIM and REST endpoints accept.
pub const BODY_BYTES: usize = 32 * 1024 * 1024;
/// The largest body of a sign-in, and of a request to the emulator's own endpoints other than an
/// import.
pub const SMALL_BODY_BYTES: usize = 1024 * 1024;
/// The whole body may take this many times the longest allowed pause, so that a client cannot hold
/// a connection by sending very slowly.
const PAUSES_PER_BODY: u32 = 15;
/// The unread rest of a refused body is discarded for at most this long.
const LINGER: Duration = Duration::from_secs(5);

/// A body that has been read. Until it is dropped, it holds the part of the memory budget that its
/// bytes and their parsed form need.
#[derive(Default)]
pub struct ReceivedBody {
    pub bytes: Vec<u8>,
    bytes_permit: Option<BudgetPermit>,
    _parsing_permit: Option<BudgetPermit>,
}

impl ReceivedBody {
    /// Frees the bytes and their part of the budget. The room for the parsed form stays reserved.
    pub fn free_bytes(&mut self) {
        self.bytes = Vec::new();
        self.bytes_permit.take();
    }
}

pub struct UnreadBody {
    body: Body,
    /// True if no bytes are on their way, because the client waits for `100 Continue` or has
    /// stopped sending.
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

    /// Reads the whole body, which may have at most `limit` bytes.
    pub async fn read(&mut self, limit: usize, app: &App) -> Result<ReceivedBody, ApiError> {
        let budget = &app.budget;
        let pause = app.config.request_timeout;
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
                // A chunked body announces no size, so reserve the most that it may take.
                permit = budget.for_bytes(limit).await?;
            }
            bytes.extend_from_slice(&data);
        }
        self.body = Body::empty();
        let parsing_permit = budget.for_parsing(&bytes).await;
        Ok(ReceivedBody { bytes, bytes_permit: permit, _parsing_permit: parsing_permit })
    }
}

/// Dropping an unread body reads the rest of it in the background, and discards it. Most clients
/// read no response until they have sent everything, so closing the connection early would turn a
/// clear 401 or 413 into a broken pipe.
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
