//! Handlers that add, list and remove faults.

use serde_json::json;

use crate::emulator::faults::Fault;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::extract::{Current, Segments, Typed};

pub async fn list(Current(sandbox): Current) -> Reply {
    Reply::plain(&json!({"faults": sandbox.faults.list()}))
}

pub async fn add(Current(sandbox): Current, Typed(fault): Typed<Fault>) -> ApiResult {
    Ok(Reply::plain(&json!(sandbox.faults.add(fault)?)).created())
}

pub async fn remove(Current(sandbox): Current, Segments(id): Segments<String>) -> ApiResult {
    if id.parse().is_ok_and(|id| sandbox.faults.remove(id)) {
        Ok(Reply::no_content())
    } else {
        Err(ApiError::not_found("No fault with that id is waiting. It may have fired already."))
    }
}

pub async fn clear(Current(sandbox): Current) -> Reply {
    sandbox.faults.clear();
    Reply::no_content()
}
