//! Taking in the body of a request that was admitted.

use std::sync::Arc;

use axum::response::IntoResponse;

use super::context::MiddlewareContext;
use super::step::Waiting;
use crate::http::error::ApiError;
use crate::http::request::body::{BODY_BYTES, SMALL_BODY_BYTES};
use crate::http::request::route_policy::Api;

pub fn read(visit: &Arc<MiddlewareContext>) -> Option<Waiting> {
    let mut unread = visit.unread.lock().take().filter(|unread| !unread.is_empty())?;
    let visit = visit.clone();
    Some(Box::pin(async move {
        let limit = if visit.call.policy.api == Api::Saml { SMALL_BODY_BYTES } else { BODY_BYTES };
        let body = unread.read(limit, &visit.app).await;
        body.map(|body| visit.call.body.set(body)).err().map(ApiError::into_response)
    }))
}
