//! Failing a SCIM request on demand.

use std::sync::Arc;
use std::time::Duration;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::context::MiddlewareContext;
use super::step::Waiting;
use crate::emulator::faults::{Fault, When};
use crate::http::error::ApiError;
use crate::http::reply::Disconnect;
use crate::http::request::route_policy::Api;

pub fn inject_before(visit: &Arc<MiddlewareContext>) -> Option<Waiting> {
    let call = &visit.call;
    let Api::Scim(_) = call.policy.api else { return None };
    let fault = call.sandbox.faults.take(call.method.as_str(), call.below_root())?;
    let _ = visit.fault.set(fault.clone());
    (fault.when == When::Before).then(|| Box::pin(async move { strike(&fault).await }) as _)
}

pub async fn inject_after(visit: Arc<MiddlewareContext>, response: Response) -> Response {
    match visit.fault.get().filter(|fault| fault.when == When::After) {
        Some(fault) => Box::pin(strike(fault)).await.unwrap_or(response),
        None => response,
    }
}

/// `None` for a fault that only delays.
async fn strike(fault: &Fault) -> Option<Response> {
    if fault.delay_ms > 0 {
        tokio::time::sleep(Duration::from_millis(fault.delay_ms)).await;
    }
    let status = match fault.status.and_then(|status| StatusCode::from_u16(status).ok()) {
        Some(status) => status,
        // Never sent: the connection is dropped in its place.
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
