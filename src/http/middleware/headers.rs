//! This module adds GitHub's response headers, and checks `Host` and the requested API version.

use axum::Extension;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, StatusCode, Version, header};
use axum::middleware::Next;
use axum::response::Response;

use super::context::{MiddlewareContext, WithContext};
use crate::base::text::quote;
use crate::http::error::{ApiError, ErrorStyle};
use crate::http::reply::set_header;
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::Api;
use crate::rules::{Level, Rule};

/// The responses follow the API description of this GHES release.
pub const GHES_VERSION: &str = "3.19.0";
/// A request may ask for these API versions. The first is the default.
const API_VERSIONS: [&str; 2] = ["2022-11-28", "2026-03-10"];

/// Gives an error its body in the style of the route's API, and gives every response its headers.
pub async fn finish_response(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let call = &context.call;
    let mut response = next.run(request).await;
    // The journal and the log read the error later, so this redacts it for them too.
    if let Some(error) = response.extensions_mut().get_mut::<ApiError>() {
        error.redact(|text| context.redact_filters(text));
    }
    let mut response = ErrorStyle::of(call.policy.api).render(response);
    context.request_id.add_to(&mut response);
    add_github_headers(&context, &mut response);
    add_findings(call, &mut response);
    response
}

fn add_github_headers(context: &MiddlewareContext, response: &mut Response) {
    let call = &context.call;
    let mut set = |name, value: &str| set_header(response, HeaderName::from_static(name), value);
    set("x-github-enterprise-version", GHES_VERSION);
    set("x-github-api-version-selected", api_version(&call.headers).unwrap_or(API_VERSIONS[0]));
    if call.policy.api != Api::Nowhere {
        set("x-accepted-oauth-scopes", call.accepted_scopes());
        if let Ok(caller) = &context.caller {
            set("x-oauth-scopes", &caller.token.scopes.join(", "));
        }
    }
    if let Some(quota) = call.quota.get() {
        set("x-ratelimit-limit", &quota.limit.to_string());
        set("x-ratelimit-remaining", &quota.remaining.to_string());
        set("x-ratelimit-used", &quota.used.to_string());
        set("x-ratelimit-reset", &quota.reset.to_string());
        set(
            "x-ratelimit-resource",
            if call.policy.api == Api::Graphql { "graphql" } else { "core" },
        );
    }
}

/// Lists the rules that the request broke in the `X-Emulator-Findings` header. Notes stay out of it.
pub fn add_findings(call: &RequestContext, response: &mut Response) {
    let broken =
        call.findings.broken_rules().into_iter().filter(|(_, level)| *level != Level::Note);
    let broken: Vec<&str> = broken.map(|(rule, _)| rule.name()).collect();
    if !broken.is_empty() {
        set_header(response, HeaderName::from_static("x-emulator-findings"), broken.join(","));
    }
}

/// Refuses a request with several `Host` headers, or one in HTTP/1.1 with none, as RFC 9112 requires.
pub fn check_host(version: Version, headers: &HeaderMap) -> Result<(), ApiError> {
    let message = match headers.get_all(header::HOST).iter().count() {
        0 if version == Version::HTTP_11 => "An HTTP/1.1 request must have a Host header.",
        2.. => "A request must not have more than one Host header.",
        _ => return Ok(()),
    };
    Err(ApiError::new(StatusCode::BAD_REQUEST, message))
}

/// Refuses an unknown `X-GitHub-Api-Version`, and records a finding for one that is too new for
/// this GHES release.
pub fn check_version(context: &MiddlewareContext) -> Result<(), ApiError> {
    let call = &context.call;
    let version = api_version(&call.headers)?;
    if version != API_VERSIONS[0] {
        let problem = format_args!("is {version}, which GHES {GHES_VERSION} does not have");
        call.findings.note(Rule::ApiVersion, "X-GitHub-Api-Version", problem);
    }
    Ok(())
}

fn api_version(headers: &HeaderMap) -> Result<&'static str, ApiError> {
    let Some(asked) = headers.get("x-github-api-version") else {
        return Ok(API_VERSIONS[0]);
    };
    API_VERSIONS.into_iter().find(|version| asked == version).ok_or_else(|| {
        let (asked, served) =
            (quote(&String::from_utf8_lossy(asked.as_bytes())), API_VERSIONS.join(" and "));
        let message = format!(
            "X-GitHub-Api-Version {asked} is not supported. The supported versions are {served}."
        );
        ApiError::new(StatusCode::BAD_REQUEST, message)
    })
}
