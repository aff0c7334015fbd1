//! Extractors that the handlers of all APIs share.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::request::Parts;
use serde::de::DeserializeOwned;

use super::auth::Caller;
use super::body::{ReceivedBody, SMALL_BODY_BYTES, UnreadBody};
use crate::base::json;
use crate::base::parameters::Parameters;
use crate::emulator::Sandbox;
use crate::http::app::App;
use crate::http::error::ApiError;

/// Extracts the sandbox that a request to the control API or the inspector acts on.
#[derive(Clone)]
pub struct Current(pub Arc<Sandbox>);

impl<S: Sync> FromRequestParts<S> for Current {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get().cloned().ok_or_else(ApiError::bug)
    }
}

/// Requires one of the server's own tokens, and refuses the token of a sandbox.
pub struct OfServer;

impl<S: Sync> FromRequestParts<S> for OfServer {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get::<Caller>().ok_or_else(ApiError::bug)?.require_server().map(|()| Self)
    }
}

/// Extracts the scheme and host by which the client knows this server.
pub struct Origin(pub String);

impl FromRequestParts<Arc<App>> for Origin {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        Ok(Self(app.origin(&parts.headers)))
    }
}

/// Extracts the parameters of the path. A parameter of the wrong type cannot name anything, so it
/// gives 404.
pub struct Segments<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Segments<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let path = Path::from_request_parts(parts, state).await;
        path.map(|Path(segments)| Self(segments))
            .map_err(|_| ApiError::missing("the id in the path must be a number"))
    }
}

/// Extracts the parameters of the query string.
pub struct Query(pub Parameters);

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        Ok(Self(Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes())?))
    }
}

/// Reads a body of at most `LIMIT` bytes, for the control API and the inspector.
pub struct Upload<const LIMIT: usize = SMALL_BODY_BYTES>(pub ReceivedBody);

impl<const LIMIT: usize> FromRequest<Arc<App>> for Upload<LIMIT> {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, ApiError> {
        UnreadBody::of(request).read(LIMIT, app).await.map(Self)
    }
}

/// Deserializes a JSON body. As for SCIM, any `Content-Type` and a byte-order mark are accepted.
pub struct Typed<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for Typed<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, ApiError> {
        let Upload(body): Upload = Upload::from_request(request, app).await?;
        Ok(Self(json::typed(&json::with_whole_numbers(json::parse_body(&body.bytes)?.value))?))
    }
}
