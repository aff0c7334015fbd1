//! One line for each request. The query stays out: it may hold a token.

use std::time::Instant;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;

use crate::http::app::Shared;
use crate::http::call::{Call, Target};
use crate::http::error::ApiError;
use crate::http::reply::status_sent;
use crate::rules::Level;

/// Marks the answer to the inspector's asking for news, once a second.
#[derive(Clone)]
pub struct Poll;

pub async fn write_line(State(app): Shared, request: Request, next: Next) -> Response {
    let (started, method) = (Instant::now(), request.method().clone());
    let uri =
        request.extensions().get().map_or(request.uri(), |target: &Target| &target.sent).clone();
    let mut response = next.run(request).await;

    let status = status_sent(&response);
    let error = response.extensions().get().map(ApiError::explanation);
    let (path, error) =
        (app.redactor.text(uri.path()), error.as_deref().map(|text| app.redactor.text(text)));
    let call = response.extensions_mut().remove::<Call>();
    let broken = call.map(|call| call.findings.broken_rules()).unwrap_or_default();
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
                path = &*path,
                status,
                ms = started.elapsed().as_micros() as f64 / 1000.0,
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
    response
}
