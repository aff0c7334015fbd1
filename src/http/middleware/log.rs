//! One log line for each request. The query string is left out, because it may hold a token.

use std::time::Instant;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::Method;
use axum::middleware::Next;
use axum::response::Response;

use super::context::{MiddlewareContext, RequestId, WithContext};
use crate::emulator::Verdict;
use crate::http::app::{App, Shared};
use crate::http::error::ApiError;
use crate::http::reply::status_sent;
use crate::rules::{Level, Rule};

/// A response extension that marks the inspector's polling. That happens once a second, so it is
/// logged only at the debug level.
#[derive(Clone)]
pub struct Poll;

/// What a log line says about the request itself.
struct LoggedRequest<'a> {
    id: RequestId,
    method: &'a Method,
    redacted_path: &'a str,
    started: Instant,
    sandbox: Option<&'a str>,
    broken_rules: &'a [(Rule, Level)],
}

/// Logs a SCIM, REST or SAML request.
pub async fn ghes_request(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    let MiddlewareContext { app, caller, .. } = &*context;
    let sandbox = caller.as_ref().ok().and_then(|caller| caller.activity.as_ref());
    let logged = LoggedRequest {
        id: context.request_id,
        method: &context.request.method,
        redacted_path: &context.request.redacted_path,
        started: context.summary.started,
        sandbox: sandbox.map(|sandbox| sandbox.id.as_str()),
        broken_rules: &context.request.findings.broken_rules(),
    };
    write_line(app, logged, &response);
    response
}

/// Logs a request to the control API or the inspector, and gives its response a request id.
pub async fn own_request(State(app): Shared, request: Request, next: Next) -> Response {
    let method = request.method().clone();
    let uri = request.uri().clone();
    let logged = LoggedRequest {
        id: RequestId::random(),
        method: &method,
        redacted_path: &app.redactor.path(uri.path()),
        started: Instant::now(),
        sandbox: None,
        broken_rules: &[],
    };
    let mut response = next.run(request).await;
    logged.id.add_to(&mut response);
    write_line(&app, logged, &response);
    response
}

fn write_line(app: &App, request: LoggedRequest, response: &Response) {
    let LoggedRequest { id, method, redacted_path, started, sandbox, broken_rules: broken } =
        request;
    let status = status_sent(response);
    let refusal =
        response.extensions().get::<Verdict>().filter(|verdict| !verdict.allowed).map(|verdict| {
            let names: Vec<&str> = verdict.failures().map(|check| check.name).collect();
            format!("The sign-in failed these checks: {}.", names.join(", "))
        });
    let error = response.extensions().get().map(ApiError::explanation).or(refusal);
    let error = error.as_deref().map(|text| app.redactor.text(text));
    let list = |names: Vec<String>, separator| (!names.is_empty()).then(|| names.join(separator));
    let names = |of_notes: bool| {
        let rules = broken.iter().filter(|(_, level)| (*level == Level::Note) == of_notes);
        list(rules.map(|(rule, _)| rule.name().into()).collect(), ",")
    };
    let (findings, notes) = (names(false), names(true));
    // `relax` lists the flags that would have let a refused request through.
    let denied = broken.iter().filter(|(_, level)| *level == Level::Deny);
    let relax = list(denied.map(|(rule, _)| format!("--warn {}", rule.name())).collect(), " ");

    // Strings are written quoted and escaped, so a request cannot forge a line.
    macro_rules! line {
        ($level:ident) => {
            tracing::$level!(
                method = %method,
                path = redacted_path,
                status,
                ms = started.elapsed().as_micros() as f64 / 1000.0,
                request_id = %id.0,
                sandbox,
                findings,
                notes,
                error = error.as_deref(),
                relax,
            )
        };
    }
    match status {
        500.. => line!(error),
        _ if findings.is_some() => line!(warn),
        _ if response.extensions().get::<Poll>().is_some() => line!(debug),
        _ => line!(info),
    }
}
