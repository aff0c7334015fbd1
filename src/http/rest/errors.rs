//! Errors in the words of GitHub's REST API.

use axum::http::StatusCode;

use crate::http::call::Call;
use crate::http::error::{Answer, ApiError};

/// GitHub says only this, whatever was missing.
pub fn not_found(hint: impl Into<String>) -> ApiError {
    ApiError::not_found("Not Found").with_hint(hint)
}

pub async fn not_emulated(call: Call) -> Answer {
    call.judge_not_emulated()?;
    Err(not_found("ghes-scim does not emulate this endpoint"))
}

pub fn unprocessable(message: impl Into<String>) -> ApiError {
    ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, message)
}
