//! The report of findings, notes and faults that never fired.

use axum::Extension;
use axum::extract::State;
use axum::http::StatusCode;
use serde_json::json;

use crate::base::text::parse_bool;
use crate::http::app::Shared;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::auth::Caller;
use crate::http::request::extract::Query;

/// Returns the report. Only the server's own tokens get the results of the sandboxes with it.
pub async fn report(State(app): Shared, Extension(caller): Extension<Caller>) -> Reply {
    let is_of_server = caller.require_server().is_ok();
    Reply::plain(&json!(if is_of_server { app.report() } else { caller.sandbox.report() }))
}

/// Acknowledges the current findings and notes. With `all=true`, it drops the whole report.
pub async fn clear(
    State(app): Shared,
    Extension(caller): Extension<Caller>,
    Query(parameters): Query,
) -> ApiResult {
    let clears_all = parse_bool(parameters.get("all")?.unwrap_or("false")).ok_or_else(|| {
        ApiError::new(StatusCode::BAD_REQUEST, "The parameter all must be true or false.")
    })?;
    if clears_all {
        caller.sandbox.forget_results();
        if caller.require_server().is_ok() {
            app.sandboxes.forget_results();
        }
    } else {
        caller.sandbox.acknowledge_findings();
    }
    Ok(Reply::no_content())
}
