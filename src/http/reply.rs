//! Responses to requests that succeeded.

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::Value;

pub const SCIM_JSON: HeaderValue = HeaderValue::from_static("application/scim+json");
pub const PLAIN_JSON: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");
/// A response reserves room for this many headers, since the middleware adds several.
const HEADERS: usize = 12;

/// A successful response. Its status is 200 unless it is changed.
pub struct Reply(Response);

/// A response extension that makes the server drop the connection without sending the response.
#[derive(Clone)]
pub struct Disconnect;

impl Reply {
    pub fn no_content() -> Self {
        Self::of(Body::empty()).with_status(StatusCode::NO_CONTENT)
    }

    pub fn scim(text: String) -> Self {
        Self::of(text.into()).with_header(header::CONTENT_TYPE, SCIM_JSON)
    }

    /// Returns a reply whose body is JSON that is already serialized.
    pub fn json(text: impl Into<Bytes>) -> Self {
        Self::of(text.into().into()).with_header(header::CONTENT_TYPE, PLAIN_JSON)
    }

    /// Returns a reply with the media type of plain JSON, as opposed to SCIM's.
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

/// Sets a header, unless the value is not valid in a header.
pub fn set_header(response: &mut Response, name: HeaderName, value: impl TryInto<HeaderValue>) {
    if let Ok(value) = value.try_into() {
        response.headers_mut().insert(name, value);
    }
}

/// Returns the status that the client gets, or 0 if the connection is dropped instead.
pub fn status_sent(response: &Response) -> u16 {
    match response.extensions().get::<Disconnect>() {
        Some(_) => 0,
        None => response.status().as_u16(),
    }
}

/// Marks an API's error that a browser gets as a page, because it has posted a sign-in there.
#[derive(Clone, Copy)]
pub struct ForBrowser;

/// Returns true if a request with these headers is a browser's.
pub fn accepts_html(headers: &HeaderMap) -> bool {
    let accepted = headers.get(header::ACCEPT).and_then(|types| types.to_str().ok());
    accepted.is_some_and(|types| types.contains("text/html"))
}
