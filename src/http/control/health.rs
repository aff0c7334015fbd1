//! Whether the server can serve.

use std::time::Duration;

use axum::extract::State;
use serde_json::json;

use crate::http::app::Shared;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;

const TIMEOUT: Duration = Duration::from_secs(2);

pub async fn check(State(app): Shared) -> ApiResult {
    let cause = match tokio::time::timeout(TIMEOUT, app.main.directory.ping()).await {
        Ok(Ok(())) => {
            return Ok(Reply::plain(
                &json!({"status": "ok", "version": env!("CARGO_PKG_VERSION")}),
            ));
        }
        Ok(Err(error)) => error.to_string(),
        Err(_) => "timed out".into(),
    };
    Err(ApiError::unavailable("The database does not answer.").with_hint(cause))
}
