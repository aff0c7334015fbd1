//! Paths that the router would refuse, such as one with a trailing slash. They are accepted, and
//! reported as findings.

use std::borrow::Cow;

use axum::Extension;
use axum::extract::Request;
use axum::http::Method;
use axum::middleware::Next;
use axum::response::Response;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::cloud_paths;
use super::context::{MiddlewareContext, WithContext};
use crate::base::text::{excerpt, quote};
use crate::config::REST_ROOT;
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::http::request::context::{RequestContext, RequestTarget};
use crate::http::request::route_policy::Api;
use crate::rules::Rule;

/// Rewrites the path into a form that the router can match, and saves the original. It runs before
/// the router.
pub fn tidy_path(app: &App, mut request: Request) -> Request {
    let sent = request.uri().clone();
    let tidied = tidied(sent.path());
    let path = tidied.as_deref().unwrap_or(sent.path());
    let mapped = cloud_paths::to_ghes_path(app, path, request.headers());
    let is_cloud_path = mapped.is_some();
    if let Some(path) = mapped.or(tidied) {
        let query = sent.query().map(|query| format!("?{query}")).unwrap_or_default();
        *request.uri_mut() = (path + &query).parse().unwrap_or_else(|_| sent.clone());
    }
    let tidy = request.uri().clone();
    request.extensions_mut().insert(RequestTarget { sent, tidy, is_cloud_path });
    request
}

/// Says where a SAML response belongs, if the request has brought one here.
pub async fn check_stray_saml_response(context: &MiddlewareContext) -> Result<(), ApiError> {
    let request = &context.request;
    if !request.may_be_stray_sign_in() {
        return Ok(());
    }
    if request.method == Method::POST {
        let _ = context.read_body().await;
    }
    let Some(explanation) = request.explain_stray_saml_response() else { return Ok(()) };
    Err(match context.caller() {
        Err(unauthorized) if request.policy.api != Api::Nowhere => {
            unauthorized.with_message(explanation)
        }
        _ => ApiError::not_found(explanation),
    })
}

/// Fails with 404 if a request for the cloud has used one of GHES's SAML URLs.
pub fn require_sign_in_url(request: &RequestContext) -> Result<(), ApiError> {
    if request.target.is_cloud_path || !request.platform().has_enterprise_urls {
        return Ok(());
    }
    Err(ApiError::not_found(request.explain_stray_saml_response().unwrap_or_else(|| {
        let service = request.sandbox.settings.service_provider(&request.origin);
        format!("On the cloud, the SAML URLs are below {}/saml.", service.entity_id)
    })))
}

/// Fails with 404 if a client has put a SCIM URL together wrongly. Like [`require_root`], this
/// comes before the token check.
pub fn check_scim_url(
    MiddlewareContext { caller, request, .. }: &MiddlewareContext,
) -> Result<(), ApiError> {
    if request.policy.is_served && request.policy.api != Api::Nowhere {
        return Ok(());
    }
    let Some(mistake) = scim_url_mistake(request.target.tidy.path()) else { return Ok(()) };
    let path = excerpt(&request.redacted_path);
    if caller.is_ok() {
        request.findings.record(
            Rule::MalformedUrl,
            "path",
            format_args!("is {path}, where {mistake}"),
        );
        request.findings.ensure_none_denied()?;
    }
    Err(ApiError::not_found(format!(
        "The URL is wrong: in {path}, {mistake}. A SCIM path is {} followed by /Users or \
         /Groups.",
        request.sandbox.settings.scim_root()
    )))
}

/// Says what is wrong with a path that starts like a SCIM root, but that no client can have meant.
fn scim_url_mistake(path: &str) -> Option<&'static str> {
    let below = path.strip_prefix(REST_ROOT).unwrap_or(path).strip_prefix("/scim/")?;
    let below = percent_decode_str(below).decode_utf8_lossy();
    Some(match below.strip_prefix("v2") {
        // Tidying may have merged the two slashes after the scheme.
        _ if below.contains("http:/") || below.contains("https:/") => {
            "a whole URL was appended to the SCIM root"
        }
        _ if below.contains("scim/v2") => "the SCIM root is repeated",
        Some(rest) if rest.is_empty() || rest.starts_with('/') => return None,
        Some(_) => "no slash follows the SCIM root",
        None => "/scim is not followed by /v2",
    })
}

/// Fails with 404 if the path is not below the root of any API that the platform has. This comes
/// before the token check, because a wrong URL is the more likely mistake.
pub fn require_root(context: &MiddlewareContext) -> Result<(), ApiError> {
    let MiddlewareContext { caller, request, .. } = context;
    if request.policy.needs_site_administration && !request.platform().has_site_administration {
        return Err(ApiError::missing("only GHES has this route, and the cloud does not"));
    }
    let lacks_enterprise = matches!(request.policy.api, Api::Scim(_))
        && request.platform().has_enterprise_urls
        && !request.root().contains("/enterprises/");
    if request.policy.api != Api::Nowhere && !lacks_enterprise {
        return Ok(());
    }
    let missing =
        format!("Nothing is here. The SCIM root is {}.", request.sandbox.settings.scim_root());
    // A request without a token comes from a browser or a scanner, so it gets no finding.
    if caller.is_ok() && !lacks_enterprise {
        request
            .check_not_emulated()
            .map_err(|refusal| refusal.reason.because(format!("{missing} {refusal}")))?;
    }
    Err(ApiError::not_found(missing))
}

/// Checks the enterprise slug in a SCIM path, and records findings about the path's form.
pub async fn check_scim_path(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    if matches!(context.request.policy.api, Api::Scim(_)) && context.request.policy.is_served {
        if let Some((_, slug)) = context.request.root().split_once("/enterprises/") {
            context
                .request
                .sandbox
                .serves_enterprise(&percent_decode_str(slug).decode_utf8_lossy())?;
            let problem = format_args!("has /enterprises/{}", excerpt(slug));
            if !context.request.platform().has_enterprise_urls {
                context.request.findings.record(Rule::EnterprisePath, "path", problem);
            }
        }
        let path = context.request.target.sent.path();
        if has_spare_slash(path) {
            context.request.findings.record(
                Rule::UntidyPath,
                "path",
                format_args!("is {}", quote(path)),
            );
        }
    }
    Ok(next.run(request).await)
}

fn has_spare_slash(path: &str) -> bool {
    path.ends_with('/') || path.contains("//")
}

/// Returns the path to route by, or `None` if it needs no change. Extra slashes are removed only
/// from SCIM paths.
fn tidied(path: &str) -> Option<String> {
    if !has_spare_slash(path) && !path.contains('%') {
        return None;
    }
    let all: Vec<Cow<str>> = path.split('/').skip(1).map(decodable).collect();
    let filled: Vec<&str> =
        all.iter().map(AsRef::as_ref).filter(|segment: &&str| !segment.is_empty()).collect();
    let is_scim =
        filled.strip_prefix(&["api", "v3"]).unwrap_or(&filled).starts_with(&["scim", "v2"]);
    Some(format!("/{}", if is_scim { filled.join("/") } else { all.join("/") }))
}

/// Replaces NUL and invalid UTF-8 in a segment with U+FFFD. No stored name contains either, and
/// Postgres refuses to search for them, so this makes the lookup find nothing instead of failing.
fn decodable(segment: &str) -> Cow<'_, str> {
    let decoded = percent_decode_str(segment).decode_utf8_lossy();
    if decoded.contains(['\0', '\u{FFFD}']) {
        utf8_percent_encode(&decoded.replace('\0', "\u{FFFD}"), NON_ALPHANUMERIC).to_string().into()
    } else {
        segment.into()
    }
}
