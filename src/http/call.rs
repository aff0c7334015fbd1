//! A request, taken apart for the handlers.

use std::borrow::Cow;

use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Method, Uri, header};

use crate::config::Config;
use crate::scim::query::Parameters;
use crate::scim::{Error, ErrorKind};

pub struct Call<'a> {
    /// GET for HEAD, whose body the server drops.
    pub method: &'a str,
    pub uri: &'a Uri,
    /// What the URLs in a reply start with.
    pub origin: &'a str,
    pub body: &'a [u8],
}

impl<'a> Call<'a> {
    pub fn new(parts: &'a Parts, origin: &'a str, body: &'a [u8]) -> Self {
        let method = if parts.method == Method::HEAD { "GET" } else { parts.method.as_str() };
        Self { method, uri: &parts.uri, origin, body }
    }
}

pub fn origin(config: &Config, headers: &HeaderMap) -> String {
    config.base_url.clone().unwrap_or_else(|| {
        let is_host = |host: &&str| !host.contains('@') && host.parse::<Authority>().is_ok();
        let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).filter(is_host);
        [config.scheme(), "://", host.unwrap_or("localhost")].concat()
    })
}

/// Reads a query string or a form.
pub fn form(text: &[u8]) -> Result<Parameters, Error> {
    if percent_encoding::percent_decode(text).decode_utf8().is_err() {
        return Err(
            ErrorKind::InvalidValue.because("The parameters are not percent-encoded UTF-8.")
        );
    }
    Ok(Parameters::new(form_urlencoded::parse(text).into_owned().collect()))
}

pub fn parameters(uri: &Uri) -> Result<Parameters, Error> {
    form(uri.query().unwrap_or_default().as_bytes())
}

/// Decodes one segment of a path. Nothing stored has a NUL in its name, and Postgres refuses to
/// look for one, so it becomes a character that is just as absent.
pub fn segment(raw: &str) -> Cow<'_, str> {
    let decoded = percent_encoding::percent_decode_str(raw).decode_utf8_lossy();
    if decoded.contains('\0') { decoded.replace('\0', "\u{FFFD}").into() } else { decoded }
}

/// The query of `parameters` with some of them set anew. An empty value leaves one out.
pub fn query_with(parameters: &Parameters, changes: &[(&str, String)]) -> String {
    let kept = parameters
        .pairs()
        .iter()
        .filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(kept)
        .extend_pairs(changes.iter().filter(|(_, value)| !value.is_empty()))
        .finish()
}
