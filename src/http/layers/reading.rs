//! Taking in the body of a request that was admitted.

use std::sync::Arc;

use axum::response::IntoResponse;

use super::step::Waiting;
use super::visit::Visit;
use crate::http::body::{BODY_BYTES, SMALL_BODY_BYTES};
use crate::http::error::ApiError;
use crate::http::gate::Api;

pub fn read(visit: &Arc<Visit>) -> Option<Waiting> {
    let mut unread = visit.unread.lock().take().filter(|unread| !unread.is_empty())?;
    let visit = visit.clone();
    Some(Box::pin(async move {
        let limit = if visit.call.gate.api == Api::Saml { SMALL_BODY_BYTES } else { BODY_BYTES };
        let body = unread.read(limit, &visit.app).await;
        body.map(|body| visit.call.body.set(body)).err().map(ApiError::into_response)
    }))
}
