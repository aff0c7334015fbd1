//! What the layers know of a request beyond the call that its handler gets.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use axum::body::Body;
use axum::extract::Request;
use parking_lot::Mutex;

use crate::emulator::faults::Fault;
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::http::request::auth::{self, Caller};
use crate::http::request::body::{Received, Unread};
use crate::http::request::context::{Repaired, RequestContext};
use crate::http::request::route_policy::RoutePolicy;

pub struct MiddlewareContext {
    pub app: Arc<App>,
    pub call: RequestContext,
    pub started: Instant,
    pub repaired: Option<Repaired>,
    /// Taken by the layer that reads it.
    pub unread: Mutex<Option<Unread>>,
    /// Found first, since it selects the sandbox, but required only by a later layer.
    pub caller: Result<Caller, ApiError>,
    /// The fault that fired.
    pub fault: OnceLock<Fault>,
}

impl MiddlewareContext {
    pub fn begin(app: &Arc<App>, policy: RoutePolicy, request: Request) -> Request {
        let (mut parts, body) = request.into_parts();
        let unread = Unread::new(body, &parts.headers);
        let caller = auth::authenticate(app, &parts.headers);
        let sandbox = caller.as_ref().map_or(&app.main, |caller| &caller.sandbox);
        let call = RequestContext::open(app, sandbox.clone(), policy, &mut parts);
        if unread.is_empty() {
            let _ = call.body.set(Received::default());
        }
        let repaired = parts.extensions.remove();
        parts.extensions.insert(call.clone());
        parts.extensions.insert(Arc::new(Self {
            app: app.clone(),
            call,
            started: Instant::now(),
            repaired,
            unread: Mutex::new(Some(unread)),
            caller,
            fault: OnceLock::new(),
        }));
        Request::from_parts(parts, Body::empty())
    }

    pub fn of(request: &Request) -> Result<&Arc<Self>, ApiError> {
        request.extensions().get().ok_or_else(ApiError::bug)
    }

    pub fn caller(&self) -> Result<&Caller, ApiError> {
        self.caller.as_ref().map_err(Clone::clone)
    }
}
