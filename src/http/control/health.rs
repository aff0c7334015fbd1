//! Whether the server can serve.

use std::time::Duration;

use serde_json::json;

use crate::http::error::{Answer, ApiError};
use crate::http::extract::Current;
use crate::http::reply::Reply;

const TIMEOUT: Duration = Duration::from_secs(2);

pub async fn check(Current(sandbox): Current) -> Answer {
    let cause = match tokio::time::timeout(TIMEOUT, sandbox.directory.ping()).await {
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
