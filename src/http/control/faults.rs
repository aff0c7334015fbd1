//! Adding, listing and clearing faults.

use serde_json::json;

use crate::emulator::faults::Fault;
use crate::http::error::Answer;
use crate::http::extract::{Current, Typed};
use crate::http::reply::Reply;

pub async fn list(Current(sandbox): Current) -> Reply {
    Reply::plain(&json!({"faults": sandbox.faults.list()}))
}

pub async fn add(Current(sandbox): Current, Typed(fault): Typed<Fault>) -> Answer {
    Ok(Reply::plain(&json!(sandbox.faults.add(fault)?)).created())
}

pub async fn clear(Current(sandbox): Current) -> Reply {
    sandbox.faults.clear();
    Reply::no_content()
}
