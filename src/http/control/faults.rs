//! This module has the handlers that add, list and clear faults.

use serde_json::json;

use crate::emulator::faults::Fault;
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::extract::{Current, Typed};

pub async fn list(Current(sandbox): Current) -> Reply {
    Reply::plain(&json!({"faults": sandbox.faults.list()}))
}

pub async fn add(Current(sandbox): Current, Typed(fault): Typed<Fault>) -> ApiResult {
    Ok(Reply::plain(&json!(sandbox.faults.add(fault)?)).created())
}

pub async fn clear(Current(sandbox): Current) -> Reply {
    sandbox.faults.clear();
    Reply::no_content()
}
