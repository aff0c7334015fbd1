//! The audit log's entry for a SCIM request that was refused.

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

/// A failure of the database itself is left out: there is nowhere to write it.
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

async fn write(
    MiddlewareContext { app, call, .. }: &MiddlewareContext,
    resource: ResourceType,
    error: ApiError,
) {
    let id =
        call.below_root().split('/').nth(2).map(|id| percent_decode_str(id).decode_utf8_lossy());
    let id = id.map(|id| excerpt(&app.redactor.text(&id)));
    let (status, message) = (error.status.as_u16(), app.redactor.text(&error.message));
    let logged =
        call.directory().log_failure(call.audited(resource), id.as_deref(), status, &message);
    if let Err(error) = logged.await {
        tracing::error!("cannot write a failure to the audit log: {error}");
    }
}
