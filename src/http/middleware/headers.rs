//! GitHub's headers, and the version of the API.

use std::sync::Arc;

use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::Response;

use super::context::MiddlewareContext;
use crate::base::text::quote;
use crate::http::error::{ApiError, Style};
use crate::http::reply::set_header;
use crate::http::request::route_policy::Api;
use crate::rules::Rule;

/// The release of GHES whose API description the replies follow.
pub const GHES_VERSION: &str = "3.19.0";
/// The first is the default.
const API_VERSIONS: [&str; 2] = ["2022-11-28", "2026-03-10"];

/// Also gives an error its body, in the style of the API that was asked.
pub async fn add_githubs(visit: Arc<MiddlewareContext>, response: Response) -> Response {
    let call = &visit.call;
    let version = api_version(&call.headers).unwrap_or(API_VERSIONS[0]);
    let style = if let Api::Scim(_) = call.policy.api { Style::Scim } else { Style::Rest };
    let mut response = style.render(response);
    macro_rules! set {
        ($name:literal, $value:expr) => {
            set_header(&mut response, const { HeaderName::from_static($name) }, $value)
        };
    }
    set!("x-github-request-id", &*uuid::Uuid::new_v4().hyphenated().encode_lower(&mut [0; 36]));
    set!("x-github-enterprise-version", const { HeaderValue::from_static(GHES_VERSION) });
    set!("x-github-api-version-selected", HeaderValue::from_static(version));
    if call.policy.api != Api::Nowhere {
        set!("x-accepted-oauth-scopes", HeaderValue::from_static(call.accepted_scopes()));
    }
    if let Ok(caller) = &visit.caller
        && call.policy.api != Api::Nowhere
    {
        set!("x-oauth-scopes", caller.token.scopes.join(", "));
    }
    if let Some(quota) = call.quota.get() {
        set!("x-ratelimit-limit", quota.limit);
        set!("x-ratelimit-remaining", quota.remaining);
        set!("x-ratelimit-used", quota.used);
        set!("x-ratelimit-reset", quota.reset);
        set!("x-ratelimit-resource", "core");
    }
    add_findings(visit, response).await
}

pub async fn add_findings(visit: Arc<MiddlewareContext>, mut response: Response) -> Response {
    let broken: Vec<&str> =
        visit.call.findings.broken_rules().iter().map(|(rule, _)| rule.name()).collect();
    if !broken.is_empty() {
        set_header(
            &mut response,
            const { HeaderName::from_static("x-emulator-findings") },
            broken.join(","),
        );
    }
    response
}

pub fn check_version(visit: &MiddlewareContext) -> Result<(), ApiError> {
    let call = &visit.call;
    let version = api_version(&call.headers)?;
    if version != API_VERSIONS[0] {
        let problem = format_args!("is {version}, which GHES {GHES_VERSION} does not have");
        call.findings.note(Rule::ApiVersion, "X-GitHub-Api-Version", problem);
    }
    Ok(())
}

fn api_version(headers: &HeaderMap) -> Result<&'static str, ApiError> {
    let Some(asked) = headers.get(const { HeaderName::from_static("x-github-api-version") }) else {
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
