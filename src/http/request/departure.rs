//! Giving up on a slow read once its client has left.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::Response;

use crate::http::error::ApiError;

/// A client that has closed only its sending side, as `nc` does, looks just like one that has left.
/// It still gets any answer that is ready within this time.
const GRACE: Duration = Duration::from_secs(1);
const CHECK_INTERVAL: Duration = Duration::from_millis(200);

/// A request extension that tells whether the client has closed the connection.
#[derive(Clone)]
pub struct Peer(Arc<dyn Fn() -> bool + Send + Sync>);

impl Peer {
    pub fn new(has_left: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Arc::new(has_left))
    }
}

/// Middleware that drops the handler, so it suits only a request that changes nothing.
pub async fn stop_when_client_leaves(request: Request, next: Next) -> Result<Response, ApiError> {
    let Some(Peer(has_left)) = request.extensions().get().cloned() else {
        return Ok(next.run(request).await);
    };
    let departure = async {
        tokio::time::sleep(GRACE).await;
        while !has_left() {
            tokio::time::sleep(CHECK_INTERVAL).await;
        }
    };
    tokio::select! {
        response = next.run(request) => Ok(response),
        () = departure => Err(ApiError::new(
            StatusCode::REQUEST_TIMEOUT,
            "The client closed the connection before the answer was ready.",
        )),
    }
}
