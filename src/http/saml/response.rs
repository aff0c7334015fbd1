//! The responses of the SAML endpoints: a page for a browser, or JSON for a client that asks for
//! it.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::base::json::merged;
use crate::emulator::Verdict;
use crate::http::error::ApiError;
use crate::http::inspector::outside;
use crate::http::reply::{ForBrowser, Reply, set_header};
use crate::http::request::context::RequestContext;

pub fn wants_json(request: &RequestContext) -> bool {
    let mut accepted =
        request.headers.get_all(header::ACCEPT).iter().filter_map(|it| it.to_str().ok());
    accepted.any(|types| types.to_ascii_lowercase().contains("json"))
}

/// Renders the result of a sign-in, with status 200 if it is allowed and 403 if not.
pub fn of_verdict(request: &RequestContext, verdict: &Verdict) -> Response {
    let status = if verdict.allowed { StatusCode::OK } else { StatusCode::FORBIDDEN };
    if wants_json(request) {
        (status, Reply::plain(&json!(verdict))).into_response()
    } else {
        (
            status,
            outside::verdict(verdict, &request.sandbox.settings.service_provider(&request.origin)),
        )
            .into_response()
    }
}

/// Gives an error its body, and gives every response its security headers.
pub fn finish(request: &RequestContext, response: Response) -> Response {
    finish_as(wants_json(request), response)
}

/// Replaces the JSON of an error that is marked [`ForBrowser`].
pub fn finish_stray(response: Response) -> Response {
    match response.extensions().get() {
        Some(ForBrowser) => finish_as(false, response),
        None => response,
    }
}

fn finish_as(is_json: bool, mut response: Response) -> Response {
    if let Some(ApiError { status, message, .. }) = response.extensions().get() {
        let rendered = if is_json {
            let error = json!({"reason": message, "checks": [], "message": message, "status": status.as_str()});
            Reply::plain(&merged(json!(Verdict::default()), error)).into_response()
        } else {
            outside::problem(message).into_response()
        };
        let (parts, body) = rendered.into_parts();
        response.headers_mut().extend(parts.headers);
        response.headers_mut().remove(header::CONTENT_LENGTH);
        *response.body_mut() = body;
    }
    set_header(&mut response, header::CONTENT_SECURITY_POLICY, outside::POLICY.as_str());
    let headers =
        [(header::X_CONTENT_TYPE_OPTIONS, "nosniff"), (header::CACHE_CONTROL, "no-store")];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
