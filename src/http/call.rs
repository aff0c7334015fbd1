//! A request to the emulated GHES, as the layers and the handler share it.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use axum::body::Bytes;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, Uri};
use serde_json::Value;

use super::app::App;
use super::error::ApiError;
use super::gate::Gate;
use crate::base::{Malformed, json};
use crate::directory::{Directory, ScimCall};
use crate::emulator::Sandbox;
use crate::emulator::rate_limit::Quota;
use crate::rules::Findings;
use crate::scim::ResourceType;

/// The URL of a request, noted before the router cuts its root off.
#[derive(Clone, Default)]
pub struct Target {
    pub sent: Uri,
    /// What the router was given.
    pub tidy: Uri,
}

#[derive(Clone)]
pub struct Call(Arc<Details>);

pub struct Details {
    pub sandbox: Arc<Sandbox>,
    pub gate: Gate,
    pub method: Method,
    pub target: Target,
    /// What the URLs in a reply start with.
    pub origin: String,
    pub findings: Findings,
    pub headers: HeaderMap,
    /// Set once it has been read.
    pub body: OnceLock<Bytes>,
    pub quota: OnceLock<Quota>,
    /// The path as it was sent, less any token.
    audited_path: String,
    root_length: usize,
}

impl Call {
    /// `parts` are as the route sees them, with the path below its root.
    pub fn open(app: &App, gate: Gate, parts: &mut Parts) -> Self {
        let target: Target = parts.extensions.remove().unwrap_or_default();
        let path = target.tidy.path();
        Self(Arc::new(Details {
            sandbox: app.sandbox.clone(),
            gate,
            method: parts.method.clone(),
            root_length: path.strip_suffix(parts.uri.path()).unwrap_or(path).len(),
            audited_path: app.redactor.text(target.sent.path()).into_owned(),
            target,
            origin: app.origin(&parts.headers),
            findings: Findings::new(app.sandbox.settings.levels),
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
        if self.is_read() { self.gate.scopes.read } else { self.gate.scopes.write }
    }

    pub fn audited(&self, resource: ResourceType) -> ScimCall<'_> {
        ScimCall { resource, method: self.method.as_str(), path: &self.audited_path }
    }

    pub fn json(&self) -> Result<Value, Malformed> {
        json::parse_body(self.body.get().map_or(&[], |bytes| bytes))
    }
}

impl Deref for Call {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl<S: Sync> FromRequestParts<S> for Call {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get().cloned().ok_or_else(ApiError::bug)
    }
}
