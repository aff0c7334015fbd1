//! The journal entry of each request and its response.

use std::borrow::Cow;
use std::sync::atomic::Ordering;

use axum::Extension;
use axum::body::Body;
use axum::extract::rejection::RawPathParamsRejection;
use axum::extract::{RawPathParams, Request};
use axum::http::{HeaderMap, Method, header};
use axum::middleware::Next;
use axum::response::Response;
use chrono::Utc;
use http_body_util::BodyExt;

use super::activity;
use super::context::{MiddlewareContext, WithContext};
use crate::base::secrets::REDACTED;
use crate::base::text::excerpt;
use crate::emulator::Verdict;
use crate::emulator::journal::redact::Redactor;
use crate::emulator::journal::{Credentials, Exchange, MAX_BODY_BYTES, Message, Omission};
use crate::http::error::ApiError;
use crate::http::reply::{ForBrowser, status_sent};
use crate::http::request::auth;
use crate::http::request::body::ReceivedBody;
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::Api;

/// Adds the redacted request and response to the sandbox's journal. With `--no-control` nothing can
/// read the journal, so nothing is recorded.
pub async fn record(
    Extension(context): WithContext,
    path: Result<RawPathParams, RawPathParamsRejection>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = next.run(request).await;
    let MiddlewareContext { app, summary, .. } = &*context;
    if !app.config.control {
        return response;
    }
    // Every response body is a single buffer in memory, so this neither waits nor copies.
    let collected = std::mem::take(response.body_mut()).collect().await;
    let body = collected.unwrap_or_default().to_bytes();

    let redactor = &app.redactor;
    let clean = |text: &str| redactor.text(text).into_owned();
    let mut findings = context.request.findings.to_vec();
    for finding in &mut findings {
        finding.location = clean(&context.redact_filters(&finding.location));
        finding.message = clean(&context.redact_filters(&finding.message));
    }
    let duration = summary.started.elapsed();
    let status = status_sent(&response);
    let uri = &context.request.target.sent;
    let is_sign_in = is_sign_in(&context.request);
    let id = context.request.sandbox.journal.record(Exchange {
        id: 0,
        time: Utc::now() - duration,
        duration,
        method: context.request.method.to_string(),
        origin: clean(&context.request.origin),
        path: context.request.redacted_path.clone(),
        query: uri.query().map(|query| redactor.query(query)).unwrap_or_default(),
        status,
        request: request_message(redactor, &context.request, is_sign_in),
        response: match status {
            0 => Message::default(),
            _ if context.request.method == Method::HEAD => {
                reply_message(redactor, response.headers(), &[])
            }
            _ if response.extensions().get::<ForBrowser>().is_some() => Message::new(
                header_lines(redactor, response.headers(), |_| false),
                0,
                Err(Omission::Page),
            ),
            _ => reply_message(redactor, response.headers(), &body),
        },
        findings,
        is_authorized: context.is_authorized.load(Ordering::Relaxed),
        error: response.extensions().get().map(|error: &ApiError| clean(&error.explanation())),
        fault: summary.fault.get().map(|fault| fault.id),
        sign_in: response.extensions().get::<Verdict>().cloned().map(|mut verdict| {
            for check in &mut verdict.checks {
                check.detail = clean(&check.detail);
            }
            verdict.stated_name = verdict.stated_name.map(|name| excerpt(&clean(&name)));
            verdict.into()
        }),
        is_sign_in,
        credentials: credentials(&context),
        has_repaired_url: context.repaired.is_some(),
        activity: activity::finish(&context, path.ok().as_ref(), &response).into(),
    });
    let _ = summary.journal_id.set(id);
    response.map(|_| Body::from(body))
}

/// Returns true if the request is posted to a SAML URL, or brings a SAML response to another one.
fn is_sign_in(request: &RequestContext) -> bool {
    (request.policy.api == Api::Saml && !request.is_read()) || request.is_stray_sign_in()
}

fn credentials(MiddlewareContext { request, caller, .. }: &MiddlewareContext) -> Credentials {
    let Some(value) = request.headers.get(header::AUTHORIZATION) else {
        return Credentials::Missing;
    };
    let sent = auth::scheme_and_secret(value);
    let is_sent = |scheme: &&str| sent.is_some_and(|(own, _)| own.eq_ignore_ascii_case(scheme));
    match ["Bearer", "token", "Basic"].into_iter().find(is_sent) {
        Some(scheme) => Credentials::Token { scheme, is_known: caller.is_ok() },
        None => Credentials::Malformed,
    }
}

fn request_message(redactor: &Redactor, request: &RequestContext, is_sign_in: bool) -> Message {
    let headers = header_lines(redactor, &request.headers, Redactor::is_secret_header);
    let is_credential = request.policy.api == Api::Saml || is_sign_in;
    match request.body.get() {
        Some(ReceivedBody { bytes, .. }) if is_credential && !bytes.is_empty() => {
            Message::new(headers, bytes.len(), Err(Omission::Credential))
        }
        Some(ReceivedBody { bytes: body, .. }) => Message::new(
            headers,
            body.len(),
            request.work(|| redactor.body(body, MAX_BODY_BYTES)).ok_or(Omission::Withheld),
        ),
        None => Message::new(headers, 0, Err(Omission::Unread)),
    }
}

fn reply_message(redactor: &Redactor, headers: &HeaderMap, body: &[u8]) -> Message {
    let kept = if body.starts_with(b"<!DOCTYPE html>") {
        Err(Omission::Page)
    } else {
        Ok(redactor.clip(std::str::from_utf8(body).unwrap_or_default(), MAX_BODY_BYTES))
    };
    Message::new(header_lines(redactor, headers, |_| false), body.len(), kept)
}

/// Returns the redacted headers, with one `name: value` on each line.
fn header_lines(redactor: &Redactor, headers: &HeaderMap, is_secret: fn(&str) -> bool) -> String {
    let mut lines = String::with_capacity(384);
    for (name, value) in headers {
        let value = if is_secret(name.as_str()) {
            REDACTED.into()
        } else if name == header::LOCATION {
            // We made this URL, and its base64 could spell a secret name by chance.
            String::from_utf8_lossy(value.as_bytes())
        } else {
            redactor.url(String::from_utf8_lossy(value.as_bytes()))
        };
        lines.extend([name.as_str(), ": ", &value, "\n"]);
    }
    match redactor.text(&lines) {
        Cow::Owned(clean) => clean,
        Cow::Borrowed(_) => lines,
    }
}
