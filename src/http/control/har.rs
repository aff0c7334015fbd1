//! The journal as HAR 1.2, which browsers' developer tools and proxies can open.

use axum::http::StatusCode;
use serde_json::{Value, json};

use crate::base::Timestamp;
use crate::base::json::merged;
use crate::emulator::journal::{Exchange, Message, Omission};

pub fn log<'a>(exchanges: impl Iterator<Item = &'a Exchange>) -> Value {
    json!({"log": {
        "version": "1.2",
        "creator": {"name": env!("CARGO_PKG_NAME"), "version": env!("CARGO_PKG_VERSION")},
        "entries": exchanges.map(entry).collect::<Value>(),
    }})
}

fn entry(exchange: &Exchange) -> Value {
    let query =
        form_urlencoded::parse(exchange.query.as_bytes()).map(|(name, value)| pair(&name, &value));
    let mut request = json!({"method": exchange.method, "url": exchange.url(), "queryString": query.collect::<Value>()});
    if exchange.request.size > 0 {
        request = merged(request, json!({"postData": content(&exchange.request)}));
    }
    let response = json!({
        "status": exchange.status,
        "statusText": StatusCode::from_u16(exchange.status).ok().and_then(|status| status.canonical_reason()).unwrap_or_default(),
        "content": merged(content(&exchange.response), json!({"size": exchange.response.size})),
        "redirectURL": "",
    });
    json!({
        "startedDateTime": Timestamp::from(exchange.time),
        "time": exchange.milliseconds(),
        "request": merged(request, common(&exchange.request)),
        "response": merged(response, common(&exchange.response)),
        "cache": {},
        "timings": {"send": 0, "wait": exchange.milliseconds(), "receive": 0},
        "_findings": exchange.findings,
    })
}

fn common(message: &Message) -> Value {
    json!({
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": message.headers().map(|(name, value)| pair(name, value)).collect::<Value>(),
        "headersSize": -1,
        "bodySize": message.size,
    })
}

fn content(message: &Message) -> Value {
    json!({
        "mimeType": message.header("content-type").unwrap_or_default(),
        "text": message.body,
        "comment": message.omission.map(Omission::explanation).unwrap_or_default(),
    })
}

fn pair(name: &str, value: &str) -> Value {
    json!({"name": name, "value": value})
}
