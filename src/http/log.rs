//! One line for each request. The query stays out: it may hold a token.

use std::time::Instant;

use axum::extract::Request;
use axum::http::{Method, Uri};
use axum::response::Response;

use super::server::Disconnect;
use crate::emulator::redact::Redactor;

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

pub struct Line {
    started: Instant,
    method: Method,
    uri: Uri,
}

impl Line {
    pub fn begin(request: &Request) -> Self {
        Self {
            started: Instant::now(),
            method: request.method().clone(),
            uri: request.uri().clone(),
        }
    }

    pub fn write(self, redactor: &Redactor, response: &mut Response) {
        let Self { started, method, uri } = self;
        let notes: Notes = response.extensions_mut().remove().unwrap_or_default();
        let dropped = response.extensions().get::<Disconnect>().is_some();
        let status = if dropped { 0 } else { response.status().as_u16() };
        let (path, error) =
            (redactor.text(uri.path()), notes.error.as_deref().map(|text| redactor.text(text)));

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
    }
}
