//! The journal and the findings as JSON.

use axum::extract::State;
use axum::http::{StatusCode, Uri};
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::{Answer, Shared, har};
use crate::emulator::journal::{Exchange, Message, Omission, RequestFilter, Tally};
use crate::http::call;
use crate::http::reply::{ApiError, Reply};
use crate::scim::Timestamp;

pub async fn requests(State(app): Shared, uri: Uri) -> Answer {
    let parameters = call::parameters(&uri)?;
    let exchanges = app.journal.exchanges(&RequestFilter::read(&parameters)?);
    let exchanges = exchanges.iter().map(AsRef::as_ref);
    Ok(Reply::plain(&match parameters.get("format")? {
        None | Some("json") => {
            json!({"requests": exchanges.map(exchange).collect::<Value>(), "dropped": app.journal.counts().1})
        }
        Some("har") => har::log(exchanges),
        Some(_) => {
            return Err(ApiError::new(StatusCode::BAD_REQUEST, "format must be json or har."));
        }
    }))
}

pub async fn clear_requests(State(app): Shared) -> Reply {
    app.journal.clear_requests();
    Reply::no_content()
}

pub async fn findings(State(app): Shared) -> Reply {
    let (kept, dropped) = app.journal.counts();
    let findings: Value = app.journal.tallies().iter().map(tally).collect();
    Reply::plain(&json!({"findings": findings, "requests": kept as u64 + dropped}))
}

pub async fn clear_findings(State(app): Shared) -> Reply {
    app.journal.clear_findings();
    Reply::no_content()
}

fn exchange(exchange: &Exchange) -> Value {
    json!({
        "id": exchange.id,
        "time": Timestamp::from(exchange.time),
        "durationMs": exchange.milliseconds(),
        "method": exchange.method,
        "path": exchange.path,
        "query": exchange.query,
        "status": exchange.status,
        "findings": exchange.findings,
        "error": exchange.error,
        "fault": exchange.fault,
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

fn tally(Tally { count, example, method, path }: &Tally) -> Value {
    let info = example.rule.info();
    json!({
        "rule": example.rule,
        "level": example.level,
        "count": count,
        "description": format!("The request {}.", info.request),
        "advice": info.advice,
        "evidence": info.evidence,
        "example": {"method": method, "path": path, "location": example.location, "message": example.message},
    })
}
