//! One line for each request. The query stays out: it may hold a token.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;

use super::App;
use super::server::Disconnect;

/// What a handler has to add to its line.
#[derive(Clone, Default)]
pub struct Notes {
    pub findings: Option<String>,
    pub error: Option<String>,
    /// The flags that would have let a refused request through.
    pub relax: Option<String>,
    /// The inspector asking for news, once a second.
    pub is_poll: bool,
}

pub async fn one_line(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let (started, method, uri) = (Instant::now(), request.method().clone(), request.uri().clone());
    let mut response = next.run(request).await;
    let notes: Notes = response.extensions_mut().remove().unwrap_or_default();
    let dropped = response.extensions().get::<Disconnect>().is_some();
    let status = if dropped { 0 } else { response.status().as_u16() };
    let (path, error) =
        (app.redactor.text(uri.path()), notes.error.as_deref().map(|text| app.redactor.text(text)));

    // Strings are written quoted and escaped, so a request cannot forge a line.
    macro_rules! line {
        ($level:ident) => {
            tracing::$level!(
                method = %method,
                path = &*path,
                status,
                ms = started.elapsed().as_micros() as f64 / 1000.0,
                findings = notes.findings,
                error = error.as_deref(),
                relax = notes.relax,
            )
        };
    }
    match status {
        500.. => line!(error),
        _ if notes.findings.is_some() => line!(warn),
        _ if notes.is_poll => line!(debug),
        _ => line!(info),
    }
    response
}
