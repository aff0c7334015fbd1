//! Making a journal entry of a request and its reply.

use std::borrow::Cow;

use axum::http::HeaderMap;
use chrono::Utc;

use super::pipeline::Passage;
use super::reply::Reply;
use crate::emulator::journal::{Exchange, MAX_BODY_BYTES, Message, Omission};
use crate::emulator::redact::{REDACTED, Redactor};
use crate::scim::{Finding, limits};

pub fn exchange(
    redactor: &Redactor,
    passage: &Passage,
    reply: &Reply,
    mut findings: Vec<Finding>,
) -> Exchange {
    let parts = passage.parts;
    let clean = |text: &str| redactor.text(text).into_owned();
    for finding in &mut findings {
        (finding.location, finding.message) = (clean(&finding.location), clean(&finding.message));
    }
    let (duration, dropped) =
        (passage.started.elapsed(), passage.fault.as_ref().is_some_and(|fault| fault.disconnect));
    Exchange {
        id: 0,
        time: Utc::now() - duration,
        duration,
        method: parts.method.to_string(),
        origin: clean(&passage.origin),
        path: clean(parts.uri.path()),
        query: parts.uri.query().map(|query| redactor.query(query)).unwrap_or_default(),
        status: if dropped { 0 } else { reply.status.as_u16() },
        request: request(redactor, passage),
        response: if dropped { Message::default() } else { response(redactor, reply) },
        findings,
        error: reply.error.as_deref().map(clean),
        fault: passage.fault.as_ref().map(|fault| fault.id),
    }
}

fn request(redactor: &Redactor, passage: &Passage) -> Message {
    let lines = header_lines(&passage.parts.headers, Redactor::is_secret_header);
    let lines = match redactor.text(&lines) {
        Cow::Owned(clean) => clean,
        Cow::Borrowed(_) => lines,
    };
    match &passage.body {
        Some(body) => Message::new(
            lines,
            body.len(),
            redactor.body(body).as_deref().ok_or(Omission::Withheld),
        ),
        None => Message::new(lines, 0, Err(Omission::Unread)),
    }
}

fn response(redactor: &Redactor, reply: &Reply) -> Message {
    // A margin past the cut, so that a token that straddles it is still found.
    let start = reply.body.get(..MAX_BODY_BYTES + limits::STRING_BYTES).unwrap_or(&reply.body);
    let text =
        std::str::from_utf8(start).map_or_else(|_| String::from_utf8_lossy(start), Cow::Borrowed);
    let lines = redactor.text(&header_lines(&reply.headers, |_| false)).into_owned();
    Message::new(lines, reply.body.len(), Ok(&redactor.text(&text)))
}

fn header_lines(headers: &HeaderMap, is_secret: fn(&str) -> bool) -> String {
    let mut lines = String::with_capacity(384);
    for (name, value) in headers {
        let value = match is_secret(name.as_str()) {
            true => REDACTED.into(),
            false => value
                .to_str()
                .map_or_else(|_| String::from_utf8_lossy(value.as_bytes()), Cow::Borrowed),
        };
        lines.extend([name.as_str(), ": ", &value, "\n"]);
    }
    lines
}
