//! The HTTP status and body of every error.

use std::sync::Arc;

use axum::http::{HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::reply::{PLAIN_JSON, Reply, SCIM_JSON, set_header};
use super::request::route_policy::Api;
use crate::base::Malformed;
use crate::base::json::merged;
use crate::directory::{self, ValidationError};
use crate::emulator::{SandboxError, SignInError};
use crate::model::Platform;
use crate::rules::{Cause, Reason, Refusal};
use crate::scim::{self, ERROR_URN};
use crate::store;

pub type ApiResult = Result<Reply, ApiError>;

/// The format of an error's body, which differs between the APIs.
#[derive(Clone, Copy)]
pub enum ErrorStyle {
    /// SCIM errors follow RFC 7644, with GitHub's additions.
    Scim,
    /// REST errors are GitHub's plain JSON.
    Rest,
    /// The control API is our own, so its errors do not link to GitHub's documentation.
    Control,
}

/// The failure of a request, in a form that any [`ErrorStyle`] can render.
#[derive(Clone, Debug)]
pub struct ApiError {
    pub status: StatusCode,
    pub message: String,
    scim_type: Option<&'static str>,
    hint: Option<String>,
    /// `None` if the failure is not the client's doing.
    pub cause: Option<Cause>,
    validation: Option<Box<ValidationError>>,
    header: Option<Box<(HeaderName, String)>>,
    /// A GraphQL error brings its whole body, which may have data too.
    graphql_body: Option<Arc<Value>>,
}

impl ApiError {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
            scim_type: None,
            hint: None,
            cause: status.is_client_error().then(|| Cause::of_status(status.as_u16())),
            validation: None,
            header: None,
            graphql_body: None,
        }
    }

    pub fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    /// Returns a 404 that says only "Not Found", as GitHub's REST API does. The hint tells the log
    /// and the journal what was missing.
    pub fn missing(hint: impl Into<String>) -> Self {
        Self::not_found("Not Found").with_hint(hint)
    }

    /// Returns a 422 whose message is that of the validation error, in place of "Validation
    /// Failed".
    pub fn unprocessable(validation: ValidationError) -> Self {
        Self { message: validation.message.clone(), hint: None, ..validation.into() }
    }

    /// Returns the failure of a GraphQL query, whose status is 200. `summary` is for the log and
    /// the journal.
    pub fn graphql(body: Value, summary: impl Into<String>) -> Self {
        Self { graphql_body: Some(body.into()), ..Self::new(StatusCode::OK, summary) }
    }

    /// Returns a 503 that asks the client to retry in a second.
    pub fn unavailable(message: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, message).with_header(header::RETRY_AFTER, 1)
    }

    /// Returns the 500 for a panic, or for a state that should be impossible.
    pub fn bug() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "A bug in ghes-scim; see its log.")
    }

    /// Returns a 405. `allowed` is the value of its `Allow` header.
    pub fn wrong_method(allowed: &str) -> Self {
        Self::new(
            StatusCode::METHOD_NOT_ALLOWED,
            format!("This endpoint takes the methods {allowed}."),
        )
        .with_header(header::ALLOW, allowed)
    }

    pub fn with_message(self, message: String) -> Self {
        Self { message, ..self }
    }

    pub fn with_header(self, name: HeaderName, value: impl ToString) -> Self {
        Self { header: Some(Box::new((name, value.to_string()))), ..self }
    }

    /// Adds an explanation for the log and the journal. The response does not get it, because it
    /// has to keep GitHub's wording.
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Passes the message and the hint through `redact`.
    pub fn redact(&mut self, redact: impl Fn(&str) -> String) {
        self.message = redact(&self.message);
        self.hint = self.hint.as_deref().map(&redact);
        if let Some(validation) = &mut self.validation {
            validation.message = redact(&validation.message);
        }
    }

    /// Returns the message together with the hint, for the log and the journal.
    pub fn explanation(&self) -> String {
        match &self.hint {
            Some(hint) => format!("{} ({hint})", self.message),
            None => self.message.clone(),
        }
    }

    fn body(&self, style: ErrorStyle, platform: &Platform) -> Value {
        if let Some(body) = &self.graphql_body {
            return Value::clone(body);
        }
        let code = self.status.as_u16();
        let message = &self.message;
        match style {
            ErrorStyle::Scim => {
                // GitHub's description types the status as a number, but as a string in its 404.
                let is_string = matches!(code, 401 | 403 | 404);
                let mut body = json!({
                    "schemas": [ERROR_URN],
                    "status": if is_string { json!(code.to_string()) } else { json!(code) },
                    "scimType": self.scim_type,
                    "detail": message,
                    "message": message,
                    "documentation_url": platform.docs_url() + "/enterprise-admin/scim",
                });
                if let Some(fields) = body.as_object_mut() {
                    fields.retain(|_, value| !value.is_null());
                }
                body
            }
            ErrorStyle::Rest => {
                let errors = self
                    .validation
                    .as_ref()
                    .map_or_else(|| json!({}), |validation| json!({"errors": [validation]}));
                merged(
                    json!({"message": message, "documentation_url": platform.docs_url(), "status": code.to_string()}),
                    errors,
                )
            }
            ErrorStyle::Control => json!({"message": message, "status": code.to_string()}),
        }
    }
}

/// The response has no body yet. It carries the error as an extension, for the middleware to read
/// and for [`ErrorStyle::render`] to turn into a body.
impl IntoResponse for ApiError {
    fn into_response(mut self) -> Response {
        let mut response = self.status.into_response();
        if let Some((name, value)) = self.header.take().map(|header| *header) {
            set_header(&mut response, name, value);
        }
        response.extensions_mut().insert(self);
        response
    }
}

impl ErrorStyle {
    /// Returns the style of the errors of a route. GraphQL uses REST's outside of a query.
    pub fn of(api: Api) -> Self {
        if let Api::Scim(_) = api { Self::Scim } else { Self::Rest }
    }

    /// Gives an error response its body. Any other response is returned unchanged.
    pub fn render(self, platform: &Platform, mut response: Response) -> Response {
        if let Some(body) =
            response.extensions().get().map(|error: &ApiError| error.body(self, platform))
        {
            let kind = if let Self::Scim = self { SCIM_JSON } else { PLAIN_JSON };
            response.headers_mut().insert(header::CONTENT_TYPE, kind);
            *response.body_mut() = body.to_string().into();
        }
        response
    }
}

impl From<ValidationError> for ApiError {
    fn from(validation: ValidationError) -> Self {
        let error = Self::new(StatusCode::UNPROCESSABLE_ENTITY, "Validation Failed")
            .with_hint(&validation.message);
        Self { validation: Some(validation.into()), ..error }
    }
}

impl From<Malformed> for ApiError {
    fn from(error: Malformed) -> Self {
        Refusal::from(error).into()
    }
}

impl From<Refusal> for ApiError {
    fn from(error: Refusal) -> Self {
        let status = StatusCode::from_u16(error.reason.status()).unwrap_or(StatusCode::BAD_REQUEST);
        let message = error.detail();
        Self {
            scim_type: scim::scim_type(error.reason),
            hint: error.hint,
            cause: Some(error.cause),
            ..Self::new(status, message)
        }
    }
}

impl From<SandboxError> for ApiError {
    fn from(error: SandboxError) -> Self {
        match error {
            SandboxError::TooMany(_) => Self::new(StatusCode::TOO_MANY_REQUESTS, error.to_string()),
            SandboxError::Directory(directory::Error::Store(error @ store::Error::Full(_))) => {
                Self::new(
                    StatusCode::TOO_MANY_REQUESTS,
                    format!("There is no room for this sandbox: {error}."),
                )
            }
            SandboxError::Directory(error) => error.into(),
        }
    }
}

impl From<SignInError> for ApiError {
    fn from(error: SignInError) -> Self {
        match error {
            SignInError::NoProvider(_) => Self::not_found(error.to_string()),
            SignInError::Unreadable(_) => Self::new(StatusCode::BAD_REQUEST, error.to_string()),
            SignInError::Directory(error) => error.into(),
        }
    }
}

impl From<directory::Error> for ApiError {
    fn from(error: directory::Error) -> Self {
        match error {
            directory::Error::Refused(error) => error.into(),
            directory::Error::Store(store::Error::Duplicate) => {
                Reason::Uniqueness.because("Duplicate record detected.").into()
            }
            directory::Error::Invalid(validation) => validation.into(),
            directory::Error::Conflict { error, .. } => (*error).into(),
            directory::Error::Missing(what) => Self::missing(what),
            directory::Error::Store(
                error @ (store::Error::Busy(_)
                | store::Error::Disconnected(_)
                | store::Error::UnsupportedDatabase(_)),
            ) => Self::unavailable(format!("The database is unavailable: {error}.")),
            directory::Error::Store(error @ store::Error::Full(_)) => {
                Self::new(StatusCode::INSUFFICIENT_STORAGE, format!("Nothing was stored: {error}."))
            }
            directory::Error::Store(store::Error::Failed(cause)) => Self::new(
                StatusCode::INTERNAL_SERVER_ERROR,
                format!("The database failed: {cause}."),
            ),
        }
    }
}
