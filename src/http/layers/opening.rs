//! Making a call of a request, and answering for a handler that panicked.

use std::any::Any;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::http::app::App;
use crate::http::body::Unread;
use crate::http::call::Call;
use crate::http::error::{ApiError, Style};
use crate::http::gate::Gate;

pub async fn open_call(
    State((app, gate)): State<(Arc<App>, Gate)>,
    request: Request,
    next: Next,
) -> Response {
    let (mut parts, body) = request.into_parts();
    let call = Call::open(&app, gate, &parts, Unread::new(body, &parts.headers));
    parts.extensions.insert(call.clone());
    let mut response = next.run(Request::from_parts(parts, Body::empty())).await;
    response.extensions_mut().insert(call);
    response
}

pub fn on_panic(_: Box<dyn Any + Send>) -> Response {
    Style::Scim.render(ApiError::bug().into_response())
}
