//! The inspector's protection from cross-site requests and framing.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use url::Url;

use crate::http::app::Shared;
use crate::http::error::ApiError;
use crate::http::middleware::Poll;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub async fn protect(State(app): Shared, request: Request, next: Next) -> Response {
    let is_poll = request.headers().contains_key("x-inspector-poll");
    let is_allowed = request.method().is_safe()
        || is_same_origin(request.headers(), app.config.base_url.as_deref());
    let mut response = if is_allowed {
        next.run(request).await
    } else {
        ApiError::new(StatusCode::FORBIDDEN, "A write from another site is refused.")
            .into_response()
    };
    let headers: [(HeaderName, &str); 4] = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    if is_poll {
        response.extensions_mut().insert(Poll);
    }
    response
}

/// Returns true unless a browser sent the request from another origin. A SameSite cookie is not
/// enough, because it does not distinguish ports or subdomains. A request with neither header is
/// not from a browser, so it cannot carry someone else's cookie.
fn is_same_origin(headers: &HeaderMap, base_url: Option<&str>) -> bool {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    match (text("sec-fetch-site"), text("origin")) {
        (Some(site), _) => matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => {
            // A proxy may have replaced Host with its internal name for this server.
            let public = base_url.and_then(|url| Url::parse(url).ok());
            public.is_some_and(|url| url.origin().ascii_serialization() == origin)
                || origin.split_once("://").is_some_and(|(_, host)| Some(host) == text("host"))
        }
        (None, None) => true,
    }
}
