//! This module writes refused SCIM requests to the audit log.

use axum::Extension;
use axum::extract::Request;
use axum::middleware::Next;
use axum::response::Response;
use percent_encoding::percent_decode_str;

use super::context::{MiddlewareContext, WithContext};
use crate::base::text::excerpt;
use crate::http::error::ApiError;
use crate::http::request::route_policy::{Api, ScimEndpoint};
use crate::scim::ResourceType;

/// Writes an audit event if a request for users or groups ends in a 4xx. A 5xx is left out, because
/// it usually means that the database cannot be written.
pub async fn log_failure(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    if let Api::Scim(ScimEndpoint::Resources(resource)) = context.call.policy.api
        && response.status().is_client_error()
        && let Some(error) = response.extensions().get::<ApiError>().cloned()
    {
        write(&context, resource, error).await;
    }
    response
}

async fn write(context: &MiddlewareContext, resource: ResourceType, error: ApiError) {
    let MiddlewareContext { app, call, .. } = context;
    let id = call.below_root().split('/').nth(2).map(|id| app.redactor.path(id));
    let id = id.map(|id| excerpt(&app.redactor.text(&percent_decode_str(&id).decode_utf8_lossy())));
    let status = error.status.as_u16();
    let message = app.redactor.text(&context.redact_filters(&error.message)).into_owned();
    let logged =
        call.directory().log_failure(call.audited(resource), id.as_deref(), status, &message);
    if let Err(error) = logged.await {
        tracing::error!("cannot write a failure to the audit log: {error}");
    }
}
