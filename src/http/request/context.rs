//! A request to the emulated GHES, as the layers and the handler share it.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, Uri, header};
use serde_json::Value;

use super::body::ReceivedBody;
use super::route_policy::RoutePolicy;
use crate::base::text::excerpt;
use crate::base::{Document, JsonPath, Malformed, blocking, encoding, json};
use crate::directory::{Directory, ScimCall};
use crate::emulator::Sandbox;
use crate::emulator::rate_limit::Quota;
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::rules::{Findings, Refusal, Rule};
use crate::scim::ResourceType;

/// The URL of a request, noted before the router cuts its root off.
#[derive(Clone, Default)]
pub struct RequestTarget {
    pub sent: Uri,
    /// What the router was given.
    pub tidy: Uri,
}

/// Marks a request whose URL came with these characters raw.
#[derive(Clone)]
pub struct RepairedUrl(pub String);

#[derive(Clone)]
pub struct RequestContext(Arc<RequestDetails>);

pub struct RequestDetails {
    pub sandbox: Arc<Sandbox>,
    pub policy: RoutePolicy,
    pub method: Method,
    pub target: RequestTarget,
    /// What the URLs in a reply start with.
    pub origin: String,
    pub findings: Findings,
    pub headers: HeaderMap,
    /// Set once it has been read.
    pub body: OnceLock<ReceivedBody>,
    pub quota: OnceLock<Quota>,
    /// The path as it was sent, less any token.
    pub redacted_path: String,
    root_length: usize,
    content_encoding: Option<String>,
}

impl RequestContext {
    /// `parts` are as the route sees them, with the path below its root.
    pub fn open(app: &App, sandbox: Arc<Sandbox>, policy: RoutePolicy, parts: &mut Parts) -> Self {
        let target: RequestTarget = parts.extensions.remove().unwrap_or_default();
        let path = target.tidy.path();
        Self(Arc::new(RequestDetails {
            findings: Findings::new(sandbox.settings.levels),
            sandbox,
            policy,
            method: parts.method.clone(),
            root_length: path.strip_suffix(parts.uri.path()).unwrap_or(path).len(),
            redacted_path: app.redactor.path(target.sent.path()),
            target,
            content_encoding: (parts.headers.get(header::CONTENT_ENCODING))
                .map(|coding| excerpt(&String::from_utf8_lossy(coding.as_bytes())))
                .filter(|coding| !coding.is_empty() && !coding.eq_ignore_ascii_case("identity")),
            origin: app.origin(&parts.headers),
            headers: std::mem::take(&mut parts.headers),
            body: OnceLock::new(),
            quota: OnceLock::new(),
        }))
    }

    pub fn directory(&self) -> &Directory {
        &self.sandbox.directory
    }

    /// Such as `/api/v3/scim/v2`.
    pub fn root(&self) -> &str {
        self.target.tidy.path().get(..self.root_length).unwrap_or_default()
    }

    pub fn root_url(&self) -> String {
        [&self.origin, self.root()].concat()
    }

    pub fn below_root(&self) -> &str {
        let rest = self.target.tidy.path().get(self.root_length..);
        rest.filter(|rest| !rest.is_empty()).unwrap_or("/")
    }

    pub fn is_read(&self) -> bool {
        matches!(self.method, Method::GET | Method::HEAD)
    }

    pub fn accepted_scopes(&self) -> &'static str {
        if self.is_read() { self.policy.scopes.read } else { self.policy.scopes.write }
    }

    pub fn audited(&self, resource: ResourceType) -> ScimCall<'_> {
        ScimCall { resource, method: self.method.as_str(), path: &self.redacted_path }
    }

    pub fn check_not_emulated(&self) -> Result<(), Refusal> {
        let (method, path) = (excerpt(self.method.as_str()), excerpt(self.target.sent.path()));
        self.findings.note(
            Rule::NotEmulated,
            "path",
            format_args!("is {path}, where {method} is not emulated"),
        );
        self.findings.ensure_none_denied()
    }

    pub fn bytes(&self) -> &[u8] {
        self.body.get().map_or(&[], |body| &body.bytes)
    }

    /// For work whose time grows with the body.
    pub fn work<T>(&self, work: impl FnOnce() -> T) -> T {
        blocking::run_if_large(self.bytes().len(), work)
    }

    pub fn json(&self) -> Result<Value, Malformed> {
        self.work(|| self.parse())
    }

    fn parse(&self) -> Result<Value, Malformed> {
        let bytes = self.bytes();
        let Document { value, repeated_key } = json::parse_body(bytes).map_err(|error| match &self.content_encoding {
            Some(coding) => Malformed::Syntax(format!("The body is compressed with {coding}, as Content-Encoding says; send it uncompressed.")),
            None => error,
        })?;
        if encoding::has_byte_order_mark(bytes) {
            self.findings.note(Rule::Encoding, JsonPath::Body, "starts with a byte-order mark");
        }
        if let Some(key) = repeated_key {
            self.findings.note(Rule::RepeatedValue, excerpt(&key), "stands twice in one object");
        }
        Ok(value)
    }
}

impl Deref for RequestContext {
    type Target = RequestDetails;

    fn deref(&self) -> &RequestDetails {
        &self.0
    }
}

impl<S: Sync> FromRequestParts<S> for RequestContext {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get().cloned().ok_or_else(ApiError::bug)
    }
}
