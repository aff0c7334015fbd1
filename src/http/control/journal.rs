//! Handlers that read and clear the journal.

use axum::http::StatusCode;
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::har;
use crate::base::Timestamp;
use crate::emulator::journal::{Exchange, Message, Omission, RequestFilter};
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::extract::{Current, Query};

pub async fn requests(Current(sandbox): Current, Query(parameters): Query) -> ApiResult {
    let exchanges = sandbox.journal.exchanges(&RequestFilter::read(&parameters)?);
    let exchanges = exchanges.iter().map(AsRef::as_ref);
    Ok(Reply::plain(&match parameters.get("format")? {
        None | Some("json") => {
            json!({"requests": exchanges.map(exchange).collect::<Value>(), "dropped": sandbox.journal.counts().1})
        }
        Some("har") => har::log(exchanges),
        Some(_) => {
            return Err(ApiError::new(
                StatusCode::BAD_REQUEST,
                "The parameter format must be json or har.",
            ));
        }
    }))
}

pub async fn clear_requests(Current(sandbox): Current) -> Reply {
    sandbox.journal.clear_requests();
    Reply::no_content()
}

fn exchange(exchange: &Exchange) -> Value {
    let (notes, findings): (Vec<_>, Vec<_>) = exchange.findings.iter().partition(|it| it.is_note());
    json!({
        "id": exchange.id,
        "time": Timestamp::from(exchange.time),
        "durationMs": exchange.milliseconds(),
        "method": exchange.method,
        "path": exchange.path,
        "query": exchange.query,
        "status": exchange.status,
        "findings": findings,
        "notes": notes,
        "error": exchange.error,
        "fault": exchange.fault,
        "signIn": exchange.sign_in,
        "request": message(&exchange.request),
        "response": message(&exchange.response),
    })
}

fn message(message: &Message) -> Value {
    let mut headers = IndexMap::<&str, String>::new();
    for (name, value) in message.headers() {
        headers
            .entry(name)
            .and_modify(|values| values.extend([", ", value]))
            .or_insert_with(|| value.into());
    }
    json!({
        "headers": headers.into_iter().collect::<Value>(),
        "body": message.body,
        "bodySize": message.size,
        "truncated": message.omission == Some(Omission::Cut),
        "note": message.omission.map(Omission::explanation),
    })
}
