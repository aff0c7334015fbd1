//! Paths and methods that SCIM does not have.

use axum::routing::any;

use super::extract::ScimRequest;
use crate::base::text::excerpt;
use crate::http::error::ApiError;
use crate::http::middleware::Handlers;
use crate::http::request::context::RequestContext;

pub async fn not_found(call: RequestContext) -> ApiError {
    let path = excerpt(call.below_root());
    ApiError::not_found(format!(
        "{path} is not found. The endpoints are /Users and /Groups, in that letter case."
    ))
}

/// Refuses each method that gets no handler of its own.
pub fn only(allowed: &'static str) -> Handlers {
    any(async move |_: ScimRequest| ApiError::wrong_method(allowed))
}
