//! The checks that apply to every operation: those of the URL, the headers, and a body where none
//! belongs.

use axum::http::{HeaderMap, HeaderValue, Method, header};
use percent_encoding::percent_decode_str;

use super::context::MiddlewareContext;
use crate::base::secrets::{REDACTED, mentions_secret};
use crate::base::text::{excerpt, quote};
use crate::http::error::ApiError;
use crate::http::request::context::{RepairedUrl, RequestContext};
use crate::rules::Rule;

/// Entra ID adds this parameter to select its newer SCIM dialect. It means nothing to the server.
const ENTRA_FLAG: &str = "aadOptscim062020";
/// These headers change the meaning of a request for a server that supports them, as `If-…` and
/// `X-GitHub-…` do.
const SIGNIFICANT_HEADERS: [&str; 10] = [
    "content-digest",
    "content-md5",
    "content-range",
    "digest",
    "idempotency-key",
    "prefer",
    "range",
    "x-http-method",
    "x-http-method-override",
    "x-method-override",
];
/// GitHub documents these headers for its REST API, and a server may ignore each of them.
const REST_HINTS: [&str; 2] = ["if-modified-since", "if-none-match"];

/// Records findings about the URL, the headers and an unused body. A REST or GraphQL request fails
/// here if it broke a denied rule.
pub fn check_request(context: &MiddlewareContext) -> Result<(), ApiError> {
    let MiddlewareContext { request, repaired, .. } = context;
    check_headers(request, &request.headers);
    if let Some(RepairedUrl(raw)) = repaired {
        let url = request.target.sent.to_string();
        // Characters outside ASCII are listed in full and in order, so they could spell a secret.
        let may_be_secret =
            !raw.is_ascii() && mentions_secret(&percent_decode_str(&url).decode_utf8_lossy());
        let raw = quote(if may_be_secret { REDACTED } else { raw });
        request.findings.record(
            Rule::Encoding,
            "URL",
            format_args!("has {raw} without percent-encoding"),
        );
    }
    if request.target.sent.path_and_query().is_some_and(|url| has_stray_percent(url.as_str())) {
        let problem = "has a % that is not followed by two hexadecimal digits; write it as %25";
        request.findings.record(Rule::Encoding, "URL", problem);
    }
    // A route that is not served has its own error, and its parameters are unknown.
    if request.policy.is_served {
        check_parameters(request, request.target.sent.query().unwrap_or_default());
        let has_body = !request.bytes().trim_ascii().is_empty();
        let is_bare_delete = request.method == Method::DELETE && !request.policy.has_body_on_delete;
        if has_body && (request.is_read() || is_bare_delete) {
            request.findings.record(
                Rule::UnusedValue,
                "the body",
                format_args!("is ignored in a {} request", request.method),
            );
        }
    }
    // SCIM requests are refused later, so that one error can name everything that is wrong.
    if request.policy.api.is_general() {
        request.findings.ensure_none_denied()?;
    }
    Ok(())
}

fn has_stray_percent(url: &str) -> bool {
    let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    !url.split('%').skip(1).all(is_escape)
}

fn check_parameters(request: &RequestContext, query: &str) {
    let mut seen = Vec::new();
    let names = query.split('&').filter_map(|pair| pair.split('=').next());
    for (name, _) in names.flat_map(|name| form_urlencoded::parse(name.as_bytes())) {
        if name.is_empty() || name == ENTRA_FLAG {
            continue;
        }
        if !request.policy.takes(&name, request.is_read(), request.platform()) {
            request.findings.record(
                Rule::UnknownParameter,
                excerpt(&name),
                "is not a parameter of this operation",
            );
        } else if seen.contains(&name) {
            request.findings.record(Rule::RepeatedValue, name, "is given twice");
        } else {
            seen.push(name);
        }
    }
}

/// Records findings about headers that the server would ignore. Headers that ask nothing of the
/// server, such as those that proxies and HTTP libraries add, get none.
fn check_headers(request: &RequestContext, headers: &HeaderMap) {
    if headers.get(header::USER_AGENT).is_none_or(HeaderValue::is_empty) {
        request.findings.record(Rule::MissingUserAgent, "User-Agent", "is missing");
    }
    for name in headers.keys() {
        let values = headers.get_all(name);
        let lower = || {
            let texts = values.iter().map(|value| String::from_utf8_lossy(value.as_bytes()));
            texts.collect::<Vec<_>>().join(",").to_ascii_lowercase()
        };
        let problem = match name.as_str() {
            "authorization" | "x-github-api-version" => {
                if values.iter().nth(1).is_some() {
                    request.findings.record(Rule::RepeatedValue, name, "is sent twice");
                }
                continue;
            }
            "accept" if !accepts_json(&lower()) => "does not accept JSON",
            "content-type" if !may_be_json(&lower()) => "names something other than JSON in UTF-8",
            "content-encoding" if !matches!(lower().trim(), "" | "identity") => {
                "is ignored, so the body is not decoded"
            }
            name if request.policy.api.is_general() && REST_HINTS.contains(&name) => continue,
            name if name.starts_with("if-")
                || name.starts_with("x-github-")
                || SIGNIFICANT_HEADERS.contains(&name) =>
            {
                "is ignored"
            }
            _ => continue,
        };
        request.findings.record(Rule::UnsupportedHeader, excerpt(name.as_str()), problem);
    }
}

fn accepts_json(accept: &str) -> bool {
    accept.is_empty()
        || ["json", "*/*", "application/*", "vnd.github"].iter().any(|part| accept.contains(part))
}

/// Returns whether a body of this type may be JSON in UTF-8. GitHub's examples set no type, so curl
/// labels their JSON as a form, and `fetch` labels it as text.
fn may_be_json(content_type: &str) -> bool {
    let mut parts = content_type.split(';').map(str::trim);
    let kind = parts.next().unwrap_or_default();
    let is_utf8 = |part: &str| {
        part.strip_prefix("charset=")
            .is_none_or(|name| matches!(name.trim_matches('"'), "utf-8" | "utf8"))
    };
    (kind.ends_with("json")
        || matches!(kind, "" | "application/x-www-form-urlencoded" | "text/plain"))
        && parts.all(is_utf8)
}
