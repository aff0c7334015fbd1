//! Injection of the faults that were added through the control API.

use std::time::Duration;

use axum::Extension;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::context::WithContext;
use crate::emulator::faults::{Fault, RequestPath, When};
use crate::emulator::notes::FiredFault;
use crate::http::error::ApiError;
use crate::http::reply::Disconnect;
use crate::http::request::route_policy::Api;

/// Applies the first fault that fires for a request, either before or after its handler.
pub async fn inject(Extension(context): WithContext, request: Request, next: Next) -> Response {
    let path = match context.request.policy.api {
        Api::Scim(_) => RequestPath::Scim(context.request.below_root()),
        _ => RequestPath::Rest(context.request.target.tidy.path()),
    };
    let Some(fault) = context.request.sandbox.faults.take(context.request.method.as_str(), path)
    else {
        return next.run(request).await;
    };
    let replaces_reply = fault.status.is_some() || fault.disconnect;
    let _ = context.summary.fault.set(FiredFault { id: fault.id, replaces_reply });
    match fault.when {
        When::Before => match apply(&fault).await {
            Some(failure) => failure,
            None => next.run(request).await,
        },
        When::After => {
            let response = next.run(request).await;
            apply(&fault).await.unwrap_or(response)
        }
    }
}

/// Waits for the fault's delay, and returns its response. Returns `None` for a fault that only
/// delays.
async fn apply(fault: &Fault) -> Option<Response> {
    if fault.delay_ms > 0 {
        tokio::time::sleep(Duration::from_millis(fault.delay_ms)).await;
    }
    let status = match fault.status.and_then(|status| StatusCode::from_u16(status).ok()) {
        Some(status) => status,
        // This status is never sent, because the connection is dropped instead.
        None if fault.disconnect => StatusCode::BAD_GATEWAY,
        None => return None,
    };
    let mut error =
        ApiError::new(status, format!("Fault {} was injected through the control API.", fault.id));
    if let Some(seconds) = fault.retry_after {
        error = error.with_header(header::RETRY_AFTER, seconds);
    }
    let mut response = error.into_response();
    if fault.disconnect {
        response.extensions_mut().insert(Disconnect);
    }
    Some(response)
}
