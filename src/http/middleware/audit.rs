//! What the audit log records of a request, and the event for a SCIM request that is refused.

use axum::Extension;
use axum::extract::Request;
use axum::http::header;
use axum::middleware::Next;
use axum::response::Response;
use percent_encoding::percent_decode_str;
use serde_json::{Map, json};

use super::context::{MiddlewareContext, WithContext};
use crate::base::secrets::REDACTED;
use crate::base::text::excerpt;
use crate::directory::{AuditedClient, AuditedRequest};
use crate::emulator::journal::redact::Clipped;
use crate::http::error::ApiError;
use crate::http::request::route_policy::{Api, ScimEndpoint};
use crate::scim::ResourceType;

/// An event keeps at most this much of a body, so that large groups do not fill the database.
const MAX_BODY_BYTES: usize = 8 * 1024;
/// The limit for the path, and again for the query.
const MAX_URL_PART_BYTES: usize = 1024;
const MAX_USER_AGENT_BYTES: usize = 200;

/// Describes a write for its audit events, and logs a request for users or groups that ends in a
/// 4xx. A 5xx is left out, because it usually means that the database cannot be written.
pub async fn describe_and_log_failure(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    if !context.request.is_read() {
        describe(&context);
    }
    let response = next.run(request).await;
    if let Api::Scim(ScimEndpoint::Resources(resource)) = context.request.policy.api
        && response.status().is_client_error()
        && let Some(error) = response.extensions().get::<ApiError>().cloned()
    {
        describe(&context);
        write(&context, resource, error).await;
    }
    response
}

fn describe(context: &MiddlewareContext) {
    context.request.audited.get_or_init(|| (describe_client(context), describe_request(context)));
}

fn describe_client(context: &MiddlewareContext) -> AuditedClient {
    let MiddlewareContext { app, request, caller, request_id, .. } = context;
    let Ok(caller) = caller else { return AuditedClient::default() };
    let user_agent = request.headers.get(header::USER_AGENT).map(|value| {
        let text = String::from_utf8_lossy(value.as_bytes());
        mark_cut(app.redactor.clip(&app.redactor.url(text), MAX_USER_AGENT_BYTES))
    });
    let access_type = caller.token.is_classic().then_some("Personal access token (classic)");
    let fields = [
        ("request_id", json!(request_id.0.to_string())),
        ("user_agent", json!(user_agent)),
        ("programmatic_access_type", json!(access_type)),
        ("hashed_token", json!(caller.token.audited_hash())),
        ("token_id", json!(caller.index + 1)),
        ("token_scopes", json!(caller.token.scopes.join(","))),
    ];
    let known = fields.into_iter().filter(|(_, value)| !value.is_null());
    AuditedClient(Map::from_iter(known.map(|(name, value)| (name.into(), value))).into())
}

/// Describes a SCIM request, without the secrets that the journal leaves out too.
fn describe_request(MiddlewareContext { app, request, .. }: &MiddlewareContext) -> AuditedRequest {
    let Api::Scim(ScimEndpoint::Resources(resource)) = request.policy.api else {
        return AuditedRequest::default();
    };
    let redactor = &app.redactor;
    let root = match request.root().split_once("/enterprises/") {
        Some((start, _)) => format!("{start}/enterprises/:enterprise"),
        None => request.root().into(),
    };
    let id = if request.below_root().split('/').count() > 2 { "/:id" } else { "" };
    let query = request.target.sent.query().filter(|query| !query.is_empty());
    let body = Some(request.bytes()).filter(|body| !body.is_empty());
    AuditedRequest {
        method: excerpt(&redactor.text(request.method.as_str())),
        path: mark_cut(redactor.clip(&request.redacted_path, MAX_URL_PART_BYTES)),
        route: format!("{root}/{}s{id}", resource.name()),
        query: query
            .map(|query| mark_cut(redactor.clip(&redactor.query(query), MAX_URL_PART_BYTES))),
        body: body.map(|body| {
            request.work(|| redactor.body(body, MAX_BODY_BYTES)).map_or(REDACTED.into(), mark_cut)
        }),
    }
}

fn mark_cut(Clipped { text, is_cut }: Clipped) -> String {
    if is_cut { text + "…" } else { text }
}

async fn write(context: &MiddlewareContext, resource: ResourceType, error: ApiError) {
    let MiddlewareContext { app, request, .. } = context;
    let id = request.below_root().split('/').nth(2).map(|id| app.redactor.path(id));
    let id = id.map(|id| excerpt(&app.redactor.text(&percent_decode_str(&id).decode_utf8_lossy())));
    let status = error.status.as_u16();
    let message = app.redactor.text(&context.redact_filters(&error.message)).into_owned();
    let logged =
        request.directory().log_failure(request.audited(resource), id.as_deref(), status, &message);
    if let Err(error) = logged.await {
        tracing::error!("cannot write a failure to the audit log: {error}");
    }
}
