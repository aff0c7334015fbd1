//! This module serves the journal and the counts of findings.

use axum::http::StatusCode;
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::har;
use crate::base::Timestamp;
use crate::emulator::journal::{Exchange, FindingCount, Message, Omission, RequestFilter};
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
            return Err(ApiError::new(StatusCode::BAD_REQUEST, "format must be json or har."));
        }
    }))
}

pub async fn clear_requests(Current(sandbox): Current) -> Reply {
    sandbox.journal.clear_requests();
    Reply::no_content()
}

pub async fn findings(Current(sandbox): Current) -> Reply {
    let findings: Value = sandbox.journal.finding_counts().iter().map(counted).collect();
    Reply::plain(&json!({"findings": findings, "requests": sandbox.journal.total()}))
}

pub async fn clear_findings(Current(sandbox): Current) -> Reply {
    sandbox.journal.clear_findings();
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

fn counted(FindingCount { count, example, method, path }: &FindingCount) -> Value {
    let info = example.rule.info();
    json!({
        "rule": example.rule,
        "level": example.level,
        "count": count,
        "description": format!("The request {}.", info.request),
        "advice": example.advice,
        "evidence": info.evidence,
        "example": {"method": method, "path": path, "location": example.location, "message": example.message},
    })
}
