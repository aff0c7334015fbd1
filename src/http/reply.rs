//! Replies to requests that succeeded.

use axum::body::{Body, Bytes};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::Value;

pub const SCIM_JSON: HeaderValue = HeaderValue::from_static("application/scim+json");
pub const PLAIN_JSON: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");
/// Room for the headers that the layers add.
const HEADERS: usize = 12;

pub struct Reply(Response);

/// Marks a response that is not to be sent: its connection is dropped instead.
#[derive(Clone)]
pub struct Disconnect;

impl Reply {
    pub fn no_content() -> Self {
        Self::of(Body::empty()).with_status(StatusCode::NO_CONTENT)
    }

    pub fn scim(text: String) -> Self {
        Self::of(text.into()).with_header(header::CONTENT_TYPE, SCIM_JSON)
    }

    pub fn json(text: impl Into<Bytes>) -> Self {
        Self::of(text.into().into()).with_header(header::CONTENT_TYPE, PLAIN_JSON)
    }

    pub fn plain(value: &Value) -> Self {
        Self::json(value.to_string())
    }

    pub fn created(self) -> Self {
        self.with_status(StatusCode::CREATED)
    }

    pub fn with_status(mut self, status: StatusCode) -> Self {
        *self.0.status_mut() = status;
        self
    }

    pub fn with_header(mut self, name: HeaderName, value: impl TryInto<HeaderValue>) -> Self {
        set_header(&mut self.0, name, value);
        self
    }

    fn of(body: Body) -> Self {
        let mut response = Response::new(body);
        response.headers_mut().reserve(HEADERS);
        Self(response)
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        self.0
    }
}

/// A value that cannot stand in a header is left out.
pub fn set_header(response: &mut Response, name: HeaderName, value: impl TryInto<HeaderValue>) {
    if let Ok(value) = value.try_into() {
        response.headers_mut().insert(name, value);
    }
}

/// 0 for a response that is not to be sent.
pub fn status_sent(response: &Response) -> u16 {
    match response.extensions().get::<Disconnect>() {
        Some(_) => 0,
        None => response.status().as_u16(),
    }
}
