//! Replies, and the one place where an error gets its status and its body.

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::log::Notes;
use crate::{directory, scim, store};

const SCIM_DOCS: &str = "https://docs.github.com/enterprise-server@3.19/rest/enterprise-admin/scim";
const REST_DOCS: &str = "https://docs.github.com/enterprise-server@3.19/rest";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Scim,
    /// GitHub's plain JSON.
    Rest,
    /// The emulator's own API, which GitHub's documentation says nothing about.
    Control,
}

/// A response whose body is at hand, so that the journal can read it.
pub struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Bytes,
    /// Why the request failed, for the log and the journal.
    pub error: Option<String>,
}

impl Reply {
    pub fn no_content() -> Self {
        Self {
            status: StatusCode::NO_CONTENT,
            headers: HeaderMap::with_capacity(12),
            body: Bytes::new(),
            error: None,
        }
    }

    pub fn json(style: Style, body: impl Into<Bytes>) -> Self {
        let mut reply = Self { status: StatusCode::OK, body: body.into(), ..Self::no_content() };
        let content_type = match style {
            Style::Scim => const { HeaderValue::from_static("application/scim+json") },
            _ => const { HeaderValue::from_static("application/json; charset=utf-8") },
        };
        reply.headers.insert(header::CONTENT_TYPE, content_type);
        reply
    }

    pub fn plain(value: &Value) -> Self {
        Self::json(Style::Rest, value.to_string())
    }

    pub fn created(self) -> Self {
        Self { status: StatusCode::CREATED, ..self }
    }

    pub fn set(&mut self, name: HeaderName, value: impl TryInto<HeaderValue>) {
        self.headers.extend(value.try_into().ok().map(|value| (name, value)));
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let mut response = Response::new(Body::from(self.body));
        *response.status_mut() = self.status;
        *response.headers_mut() = self.headers;
        if self.error.is_some() {
            response.extensions_mut().insert(Notes { error: self.error, ..Notes::default() });
        }
        response
    }
}

#[derive(Debug)]
pub struct ApiError {
    pub status: StatusCode,
    pub message: String,
    scim_type: Option<&'static str>,
    hint: Option<String>,
    header: Option<Box<(HeaderName, String)>>,
}

impl ApiError {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), scim_type: None, hint: None, header: None }
    }

    pub fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub fn wrong_method(allowed: &str) -> Self {
        Self::new(
            StatusCode::METHOD_NOT_ALLOWED,
            format!("This endpoint takes the methods {allowed}."),
        )
        .with_header(header::ALLOW, allowed)
    }

    pub fn with_header(self, name: HeaderName, value: impl ToString) -> Self {
        Self { header: Some(Box::new((name, value.to_string()))), ..self }
    }

    /// More than the reply may say, because the reply has to keep GitHub's words.
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn reply(self, style: Style) -> Reply {
        let (code, message) = (self.status.as_u16(), &self.message);
        let body = match style {
            Style::Scim => {
                // GitHub's description types the status as a number, but as a string in its 404.
                let status = if matches!(code, 401 | 403 | 404) {
                    json!(code.to_string())
                } else {
                    json!(code)
                };
                let mut body = json!({
                    "schemas": [scim::ERROR_URN],
                    "status": status,
                    "scimType": self.scim_type,
                    "detail": message,
                    "message": message,
                    "documentation_url": SCIM_DOCS,
                });
                if let Some(fields) = body.as_object_mut() {
                    fields.retain(|_, value| !value.is_null());
                }
                body
            }
            Style::Rest => {
                json!({"message": message, "documentation_url": REST_DOCS, "status": code.to_string()})
            }
            Style::Control => json!({"message": message, "status": code.to_string()}),
        };
        let error =
            Some(self.hint.map_or_else(|| message.clone(), |hint| format!("{message} ({hint})")));
        let mut reply =
            Reply { status: self.status, error, ..Reply::json(style, body.to_string()) };
        if let Some((name, value)) = self.header.map(|header| *header) {
            reply.set(name, value);
        }
        reply
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        self.reply(Style::Control).into_response()
    }
}

impl From<scim::Error> for ApiError {
    fn from(error: scim::Error) -> Self {
        let status = StatusCode::from_u16(error.kind.status()).unwrap_or(StatusCode::BAD_REQUEST);
        let message = error.detail();
        Self { scim_type: error.kind.scim_type(), hint: error.hint, ..Self::new(status, message) }
    }
}

impl From<directory::Error> for ApiError {
    fn from(error: directory::Error) -> Self {
        match error {
            directory::Error::Refused(error) => error.into(),
            directory::Error::Store(store::Error::Duplicate) => {
                scim::ErrorKind::Uniqueness.because("Duplicate record detected.").into()
            }
            directory::Error::Store(store::Error::Unavailable(cause)) => Self::new(
                StatusCode::SERVICE_UNAVAILABLE,
                format!("The database is unavailable: {cause}."),
            ),
            directory::Error::Store(store::Error::Failed(cause)) => Self::new(
                StatusCode::INTERNAL_SERVER_ERROR,
                format!("The database failed: {cause}."),
            ),
        }
    }
}
