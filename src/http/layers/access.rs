//! The token, its rate limit and its scopes.

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use chrono::Utc;

use crate::http::app::Shared;
use crate::http::auth;
use crate::http::call::Call;
use crate::http::error::ApiError;

pub async fn authenticate(
    State(app): Shared,
    call: Call,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    let _ = call.caller.set(auth::authenticate(&app.config.tokens, request.headers())?);
    Ok(next.run(request).await)
}

pub async fn limit_rate(call: Call, request: Request, next: Next) -> Result<Response, ApiError> {
    if let Some(limiter) = &call.sandbox.rate_limiter {
        let (token, now) = (call.caller()?.index, Utc::now().timestamp());
        let (quota, is_allowed) = match call.gate.is_metered {
            true => limiter.spend(token, now),
            false => (limiter.peek(token, now), true),
        };
        let _ = call.quota.set(quota);
        if !is_allowed {
            let message = format!(
                "API rate limit exceeded: this token may make {} requests an hour.",
                quota.limit
            );
            return Err(ApiError::new(StatusCode::TOO_MANY_REQUESTS, message)
                .with_header(header::RETRY_AFTER, quota.reset - now));
        }
    }
    Ok(next.run(request).await)
}

pub async fn check_scopes(call: Call, request: Request, next: Next) -> Result<Response, ApiError> {
    call.caller()?.authorize(call.accepted_scopes())?;
    Ok(next.run(request).await)
}
