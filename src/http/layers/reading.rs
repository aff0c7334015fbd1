//! Taking in the rest of a request that was admitted.

use std::sync::Arc;

use axum::http::{HeaderValue, header};
use axum::response::IntoResponse;

use super::step::Waiting;
use super::visit::Visit;
use crate::http::body::BODY_BYTES;
use crate::http::error::ApiError;
use crate::http::gate::Api;
use crate::rules::Rule;

pub fn read(visit: &Arc<Visit>) -> Option<Waiting> {
    let mut unread = visit.unread.lock().take().filter(|unread| !unread.is_empty())?;
    let visit = visit.clone();
    Some(Box::pin(async move {
        let body = unread.read(BODY_BYTES, visit.app.config.request_timeout).await;
        body.map(|body| visit.call.body.set(body.into())).err().map(ApiError::into_response)
    }))
}

/// SCIM's handlers give this verdict themselves, so that one refusal names all that is wrong.
pub fn refuse_denied(visit: &Visit) -> Result<(), ApiError> {
    let call = &visit.call;
    if call.headers.get(header::USER_AGENT).is_none_or(HeaderValue::is_empty) {
        call.findings.note(Rule::MissingUserAgent, "User-Agent", "is missing");
    }
    if call.gate.api == Api::Rest {
        call.findings.verdict()?;
    }
    Ok(())
}
