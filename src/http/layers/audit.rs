//! The audit log's entry for a SCIM request that was refused.

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use serde::Deserialize;

use crate::base::text::excerpt;
use crate::http::app::Shared;
use crate::http::call::Call;
use crate::http::error::ApiError;
use crate::http::extract::Segments;
use crate::http::gate::{Api, ScimEndpoint};

#[derive(Deserialize)]
pub struct Subject {
    id: Option<String>,
}

/// A failure of the database itself is left out: there is nowhere to write it.
pub async fn log_failure(
    State(app): Shared,
    call: Call,
    Segments(Subject { id }): Segments<Subject>,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    if let Api::Scim(ScimEndpoint::Resources(resource)) = call.gate.api
        && matches!(call.method.as_str(), "POST" | "PUT" | "PATCH" | "DELETE")
        && let Some(error) = response
            .extensions()
            .get::<ApiError>()
            .filter(|error| error.status.is_client_error())
            .cloned()
    {
        let id = id.map(|id| excerpt(&app.redactor.text(&id)));
        let (status, message) = (error.status.as_u16(), app.redactor.text(&error.message));
        let logged =
            call.directory().log_failure(call.audited(resource), id.as_deref(), status, &message);
        if let Err(error) = logged.await {
            tracing::error!("cannot write a failure to the audit log: {error}");
        }
    }
    response
}
