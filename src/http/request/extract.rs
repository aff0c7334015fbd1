//! The extractors that all handlers share.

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

/// The sandbox that a request to the emulator's own endpoints acts on.
#[derive(Clone)]
pub struct Current(pub Arc<Sandbox>);

impl<S: Sync> FromRequestParts<S> for Current {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get().cloned().ok_or_else(ApiError::bug)
    }
}

/// Refuses the token of a sandbox.
pub struct OfServer;

impl<S: Sync> FromRequestParts<S> for OfServer {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get::<Caller>().ok_or_else(ApiError::bug)?.require_server().map(|()| Self)
    }
}

/// The scheme and host by which the client knows this server.
pub struct Origin(pub String);

impl FromRequestParts<Arc<App>> for Origin {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        Ok(Self(app.origin(&parts.headers)))
    }
}

/// The parameters of the path. One of the wrong type names nothing, and so is a 404.
pub struct Segments<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Segments<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let path = Path::from_request_parts(parts, state).await;
        path.map(|Path(segments)| Self(segments))
            .map_err(|_| ApiError::missing("the path needs a number"))
    }
}

pub struct Query(pub Parameters);

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        Ok(Self(Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes())?))
    }
}

/// A body of at most `LIMIT` bytes, sent to the emulator's own endpoints.
pub struct Upload<const LIMIT: usize = SMALL_BODY_BYTES>(pub ReceivedBody);

impl<const LIMIT: usize> FromRequest<Arc<App>> for Upload<LIMIT> {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, ApiError> {
        UnreadBody::of(request).read(LIMIT, app).await.map(Self)
    }
}

/// A JSON body, read as tolerantly as a SCIM one: whatever its Content-Type or byte-order mark.
pub struct Typed<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for Typed<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, ApiError> {
        let Upload(body): Upload = Upload::from_request(request, app).await?;
        Ok(Self(json::typed(&json::with_whole_numbers(json::parse_body(&body.bytes)?.value))?))
    }
}
