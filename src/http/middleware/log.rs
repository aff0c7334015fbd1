//! One line for each request. The query stays out: it may hold a token.

use std::time::Instant;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::Method;
use axum::middleware::Next;
use axum::response::Response;

use super::context::{MiddlewareContext, WithContext};
use crate::emulator::Verdict;
use crate::http::app::{App, Shared};
use crate::http::error::ApiError;
use crate::http::reply::status_sent;
use crate::rules::{Level, Rule};

/// Marks the answer to the inspector's asking for news, once a second.
#[derive(Clone)]
pub struct Poll;

pub async fn ghes_request(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    let MiddlewareContext { app, call, started, caller, .. } = &*context;
    let stay = caller.as_ref().ok().and_then(|caller| caller.stay.as_ref());
    write_line(
        app,
        (&call.method, &call.redacted_path, *started),
        stay.map(|stay| stay.id.as_str()),
        &call.findings.broken_rules(),
        &response,
    );
    response
}

pub async fn own_request(State(app): Shared, request: Request, next: Next) -> Response {
    let (method, uri, started) = (request.method().clone(), request.uri().clone(), Instant::now());
    let response = next.run(request).await;
    write_line(&app, (&method, &app.redactor.text(uri.path()), started), None, &[], &response);
    response
}

fn write_line(
    app: &App,
    (method, redacted_path, started): (&Method, &str, Instant),
    sandbox: Option<&str>,
    broken: &[(Rule, Level)],
    response: &Response,
) {
    let status = status_sent(response);
    let refusal =
        response.extensions().get::<Verdict>().filter(|verdict| !verdict.allowed).map(|verdict| {
            let names: Vec<&str> = verdict.failures().map(|check| check.name).collect();
            format!("The sign-in failed these checks: {}.", names.join(", "))
        });
    let error = response.extensions().get().map(ApiError::explanation).or(refusal);
    let error = error.as_deref().map(|text| app.redactor.text(text));
    let list = |names: Vec<String>, separator| (!names.is_empty()).then(|| names.join(separator));
    let findings = list(broken.iter().map(|(rule, _)| rule.name().into()).collect(), ",");
    // The flags that would have let a refused request through.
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
                sandbox,
                findings,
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
