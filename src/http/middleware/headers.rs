//! GitHub's response headers, and checks of `Host` and the requested API version.

use axum::Extension;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, StatusCode, Version, header};
use axum::middleware::Next;
use axum::response::Response;

use super::context::{MiddlewareContext, WithContext};
use crate::base::text::quote;
use crate::http::error::{ApiError, ErrorStyle};
use crate::http::reply::{ForBrowser, accepts_html, set_header};
use crate::http::request::context::{API_VERSION, NEW_API_VERSION, RequestContext};
use crate::http::request::route_policy::Api;
use crate::model::NewApiVersion;
use crate::rules::{Level, Rule};

/// Gives an error its body in the style of the route's API, and gives every response its headers.
pub async fn finish_response(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let mut response = next.run(request).await;
    // The journal and the log read the error later, so this redacts it for them too.
    if let Some(error) = response.extensions_mut().get_mut::<ApiError>() {
        error.redact(|text| context.redact_filters(text));
    }
    let mut response =
        ErrorStyle::of(context.request.policy.api).render(context.request.platform(), response);
    if accepts_html(&context.request.headers) && context.request.is_stray_sign_in() {
        response.extensions_mut().insert(ForBrowser);
    }
    context.request_id.add_to(&mut response);
    add_github_headers(&context, &mut response);
    add_findings(&context.request, &mut response);
    response
}

fn add_github_headers(context: &MiddlewareContext, response: &mut Response) {
    let request = &context.request;
    let mut set = |name, value: &str| set_header(response, HeaderName::from_static(name), value);
    if let Some(release) = request.platform().release {
        set("x-github-enterprise-version", &release.to_string());
    }
    let is_new = request.asks_for_new_api_version() && !request.findings.denies(Rule::ApiVersion);
    set("x-github-api-version-selected", if is_new { NEW_API_VERSION } else { API_VERSION });
    if request.policy.api != Api::Nowhere {
        set("x-accepted-oauth-scopes", request.accepted_scopes());
        if let Ok(caller) = &context.caller {
            set("x-oauth-scopes", &caller.token.scopes.join(", "));
        }
    }
    if let Some(quota) = request.quota.get() {
        set("x-ratelimit-limit", &quota.limit.to_string());
        set("x-ratelimit-remaining", &quota.remaining.to_string());
        set("x-ratelimit-used", &quota.used.to_string());
        set("x-ratelimit-reset", &quota.reset.to_string());
        set("x-ratelimit-resource", request.rate_resource().name());
    }
}

/// Lists the rules that the request broke in the `X-Emulator-Findings` header. Notes stay out of
/// it.
pub fn add_findings(request: &RequestContext, response: &mut Response) {
    let broken =
        request.findings.broken_rules().into_iter().filter(|(_, level)| *level != Level::Note);
    let broken: Vec<&str> = broken.map(|(rule, _)| rule.name()).collect();
    if !broken.is_empty() {
        set_header(response, HeaderName::from_static("x-emulator-findings"), broken.join(","));
    }
}

/// Refuses a request with several `Host` headers, or one in HTTP/1.1 with none, as RFC 9112
/// requires.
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
    let request = &context.request;
    let Some(asked) = request.headers.get("x-github-api-version") else { return Ok(()) };
    let platform = request.platform();
    if asked == NEW_API_VERSION {
        let lacking = match platform.release {
            Some(release) if platform.new_api_version != NewApiVersion::Served => {
                release.to_string()
            }
            _ => "before 3.21".into(),
        };
        let problem = format_args!("is {NEW_API_VERSION}, which GHES {lacking} does not have");
        request.findings.record(Rule::ApiVersion, "X-GitHub-Api-Version", problem);
    } else if asked != API_VERSION {
        let supported = if platform.new_api_version == NewApiVersion::Refused {
            format!("version is {API_VERSION}")
        } else {
            format!("versions are {API_VERSION} and {NEW_API_VERSION}")
        };
        let asked = quote(&String::from_utf8_lossy(asked.as_bytes()));
        let message =
            format!("X-GitHub-Api-Version {asked} is not supported. The supported {supported}.");
        return Err(ApiError::new(StatusCode::BAD_REQUEST, message));
    }
    Ok(())
}
