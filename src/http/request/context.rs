//! The context of a SCIM, REST or SAML request.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, Uri, header};
use parking_lot::Mutex;
use serde_json::Value;

use super::body::ReceivedBody;
use super::route_policy::{Api, RoutePolicy};
use crate::base::text::excerpt;
use crate::base::{JsonDocument, JsonPath, Malformed, blocking, encoding, json};
use crate::config::REST_ROOT;
use crate::directory::{self, AuditedClient, AuditedRequest, Directory, ScimCall, Written};
use crate::emulator::Sandbox;
use crate::emulator::activity::{Activity, PageRead};
use crate::emulator::rate_limit::Quota;
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::model::{NewApiVersion, Platform, RateResource};
use crate::rules::{Findings, Refusal, Rule};
use crate::saml::binding::RESPONSE_FIELD;
use crate::scim::ResourceType;

/// The version of GitHub's API that a request gets by default.
pub const API_VERSION: &str = "2022-11-28";
pub const NEW_API_VERSION: &str = "2026-03-10";

/// The URL of a request, saved before the router strips the root from its path.
#[derive(Clone, Default)]
pub struct RequestTarget {
    /// The URL as the client sent it.
    pub sent: Uri,
    /// The URL that the router was given, after its path was tidied.
    pub tidy: Uri,
    /// True if the path was one of the cloud's, and `tidy` has GHES's path for the same route.
    pub is_cloud_path: bool,
}

/// A request extension that lists the characters which the URL had without percent-encoding.
#[derive(Clone)]
pub struct RepairedUrl(pub String);

/// What the middleware and the handler share about one request. It is cheap to clone.
#[derive(Clone)]
pub struct RequestContext(Arc<RequestDetails>);

/// The fields of a [`RequestContext`].
pub struct RequestDetails {
    pub sandbox: Arc<Sandbox>,
    pub policy: RoutePolicy,
    pub method: Method,
    pub target: RequestTarget,
    /// The URLs in the response start with this scheme and host.
    pub origin: String,
    pub findings: Findings,
    pub headers: HeaderMap,
    /// Set once the body has been read.
    pub body: OnceLock<ReceivedBody>,
    /// Set once the rate limit has been checked, if there is one.
    pub quota: OnceLock<Quota>,
    /// The path as it was sent, with any secret removed.
    pub redacted_path: String,
    pub activity: Mutex<Activity>,
    /// Set before a handler that writes, or once a read has failed.
    pub audited: OnceLock<(AuditedClient, AuditedRequest)>,
    root_length: usize,
    content_encoding: Option<String>,
}

impl RequestContext {
    /// Creates the context, and moves the headers into it. `parts` must be as the route sees them,
    /// with the root stripped from the path.
    pub fn open(app: &App, sandbox: Arc<Sandbox>, policy: RoutePolicy, parts: &mut Parts) -> Self {
        let target: RequestTarget = parts.extensions.remove().unwrap_or_default();
        let path = target.tidy.path();
        Self(Arc::new(RequestDetails {
            findings: if policy.api.is_general() {
                Findings::for_rest(sandbox.settings.levels)
            } else {
                Findings::new(sandbox.settings.levels)
            },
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
            activity: Mutex::default(),
            audited: OnceLock::new(),
        }))
    }

    pub fn directory(&self) -> &Directory {
        &self.sandbox.directory
    }

    pub fn platform(&self) -> &Platform {
        self.sandbox.platform()
    }

    /// Returns the root URL of the REST API, with or without GHES's prefix as the request had it.
    pub fn api_url(&self) -> String {
        self.origin.clone() + if self.target.is_cloud_path { "" } else { REST_ROOT }
    }

    pub fn asks_for_new_api_version(&self) -> bool {
        self.headers.get("x-github-api-version").is_some_and(|asked| asked == NEW_API_VERSION)
    }

    /// Returns true if the fields that the new API version removes are gone for this request.
    pub fn has_new_api_version(&self) -> bool {
        self.asks_for_new_api_version() && self.platform().new_api_version == NewApiVersion::Served
    }

    /// Records what a write did or conflicted with, and returns its value.
    pub fn record_write<T>(&self, result: directory::Result<Written<T>>) -> directory::Result<T> {
        let mut activity = self.activity.lock();
        if let Err(directory::Error::Conflict { conflict, .. }) = &result {
            activity.conflict = Some((**conflict).clone());
        }
        let Written { value, effect } = result?;
        activity.effect = Some(effect);
        Ok(value)
    }

    pub fn record_page(&self, page: PageRead) {
        self.activity.lock().page = Some(page);
    }

    /// Returns the root path of the API, such as `/api/v3/scim/v2`.
    pub fn root(&self) -> &str {
        self.target.tidy.path().get(..self.root_length).unwrap_or_default()
    }

    pub fn root_url(&self) -> String {
        [&self.origin, self.root()].concat()
    }

    /// Returns the rest of the path after the root, such as `/Users/1`.
    pub fn below_root(&self) -> &str {
        let rest = self.target.tidy.path().get(self.root_length..);
        rest.filter(|rest| !rest.is_empty()).unwrap_or("/")
    }

    pub fn is_read(&self) -> bool {
        matches!(self.method, Method::GET | Method::HEAD)
    }

    pub fn accepted_scopes(&self) -> &'static str {
        self.policy.scopes.accepted(self.is_read(), self.platform())
    }

    pub fn rate_resource(&self) -> RateResource {
        match self.policy.api {
            Api::Graphql => RateResource::Graphql,
            Api::Scim(_) => self.platform().scim_rate_resource,
            _ => RateResource::Core,
        }
    }

    /// Describes this request for the audit log.
    pub fn audited(&self, resource: ResourceType) -> ScimCall<'_> {
        let (client, request) = self.audited.get_or_init(Default::default);
        ScimCall { resource, client, request }
    }

    pub fn audited_client(&self) -> &AuditedClient {
        &self.audited.get_or_init(Default::default).0
    }

    /// Records that the request is for something that is not emulated, and fails if that rule is
    /// denied.
    pub fn check_not_emulated(&self) -> Result<(), Refusal> {
        let method = excerpt(self.method.as_str());
        let path = excerpt(self.target.sent.path());
        self.findings.record(
            Rule::NotEmulated,
            "path",
            format_args!("is {path}, where {method} is not emulated"),
        );
        self.findings.ensure_none_denied()
    }

    /// Returns true if the request is outside of every API, or looks like a browser's form: it has
    /// no token, and so is refused anyway.
    pub fn may_be_stray_sign_in(&self) -> bool {
        let is_form = (self.headers.get(header::CONTENT_TYPE))
            .is_some_and(|kind| kind.as_bytes().starts_with(b"application/x-www-form-urlencoded"));
        self.policy.api == Api::Nowhere
            || (is_form && !self.headers.contains_key(header::AUTHORIZATION))
    }

    /// If the request has a SAML response, returns the sentences that say where that belongs.
    pub fn explain_stray_saml_response(&self) -> Option<String> {
        let forms = [self.bytes(), self.target.sent.query().unwrap_or_default().as_bytes()];
        let mut fields = forms.into_iter().flat_map(form_urlencoded::parse);
        fields.any(|(name, _)| name == RESPONSE_FIELD).then(|| {
            format!(
                "This request has a SAML response, but {} does not take one. Set the identity \
                 provider's ACS URL, or reply URL, to {}.",
                excerpt(&self.redacted_path),
                self.sandbox.settings.service_provider(&self.origin).acs_url
            )
        })
    }

    pub fn is_stray_sign_in(&self) -> bool {
        self.may_be_stray_sign_in() && self.explain_stray_saml_response().is_some()
    }

    /// Returns the body, which is empty if it has not been read.
    pub fn bytes(&self) -> &[u8] {
        self.body.get().map_or(&[], |body| &body.bytes)
    }

    /// Runs work whose time grows with the body. If the body is large, the other requests on this
    /// thread move to another one first.
    pub fn work<T>(&self, work: impl FnOnce() -> T) -> T {
        blocking::run_if_large(self.bytes().len(), work)
    }

    /// Parses the body as JSON, and records findings about its encoding and repeated keys.
    pub fn json(&self) -> Result<Value, Malformed> {
        self.work(|| self.parse())
    }

    fn parse(&self) -> Result<Value, Malformed> {
        let bytes = self.bytes();
        let JsonDocument { value, repeated_key } = json::parse_body(bytes).map_err(|error| match &self.content_encoding {
            Some(coding) => Malformed::Syntax(format!("The body is compressed with {coding}, as Content-Encoding says; send it uncompressed.")),
            None => error,
        })?;
        if encoding::has_byte_order_mark(bytes) {
            self.findings.record(Rule::Encoding, JsonPath::Body, "starts with a byte-order mark");
        }
        if let Some(key) = repeated_key {
            self.findings.record(Rule::RepeatedValue, excerpt(&key), "appears twice in one object");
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
