//! The health check and the OpenAPI description of the control API.

use std::time::Duration;

use axum::extract::State;
use serde_json::{Value, json};

use crate::http::app::Shared;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::rules::Rule;

pub const OPENAPI: &str = include_str!("openapi.json");
const HEALTH_TIMEOUT: Duration = Duration::from_secs(2);

/// Answers 200 if the database responds in time, and otherwise 503.
pub async fn health(State(app): Shared) -> ApiResult {
    let cause = match tokio::time::timeout(HEALTH_TIMEOUT, app.main.directory.ping()).await {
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

/// Serves the OpenAPI description. The rule names are filled in here, so that the table of rules
/// stays their only list.
pub async fn openapi() -> ApiResult {
    let mut description: Value = serde_json::from_str(OPENAPI).map_err(|_| ApiError::bug())?;
    let names = Rule::ALL.iter().map(|rule| rule.name()).chain([""]);
    let rule =
        description.pointer_mut("/components/schemas/RuleFilter/enum").ok_or_else(ApiError::bug)?;
    *rule = names.collect();
    Ok(Reply::plain(&description))
}
