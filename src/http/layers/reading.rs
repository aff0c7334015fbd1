//! Taking in the rest of a request that was admitted.

use axum::extract::{Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;

use crate::http::app::Shared;
use crate::http::body::BODY_BYTES;
use crate::http::call::Call;
use crate::http::error::ApiError;
use crate::rules::Rule;

pub async fn read(
    State(app): Shared,
    call: Call,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    let unread = call.unread.lock().take();
    if let Some(mut unread) = unread {
        let _ = call.body.set(unread.read(BODY_BYTES, app.config.request_timeout).await?.into());
    }
    if request.headers().get(header::USER_AGENT).is_none_or(HeaderValue::is_empty) {
        call.findings.note(Rule::MissingUserAgent, "User-Agent", "is missing");
    }
    Ok(next.run(request).await)
}

/// SCIM's handlers give this verdict themselves, so that one refusal names all that is wrong.
pub async fn refuse_denied(call: Call, request: Request, next: Next) -> Result<Response, ApiError> {
    call.findings.verdict()?;
    Ok(next.run(request).await)
}
