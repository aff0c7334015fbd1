//! The state that the middleware shares during one request.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use axum::Extension;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use parking_lot::Mutex;
use uuid::Uuid;

use crate::emulator::journal::secret_filters::SecretFilters;
use crate::emulator::notes::{ClientId, RequestSummary};
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::http::reply::set_header;
use crate::http::request::auth::{self, Caller};
use crate::http::request::body::{BODY_BYTES, ReceivedBody, SMALL_BODY_BYTES, UnreadBody};
use crate::http::request::context::{RepairedUrl, RequestContext};
use crate::http::request::route_policy::{Api, RoutePolicy};

/// The extractor by which a middleware function gets the [`MiddlewareContext`].
pub type WithContext = Extension<Arc<MiddlewareContext>>;

/// The [`RequestContext`] together with what only the middleware needs.
pub struct MiddlewareContext {
    pub app: Arc<App>,
    pub request: RequestContext,
    pub request_id: RequestId,
    pub summary: Arc<RequestSummary>,
    pub repaired: Option<RepairedUrl>,
    /// The body stays here until [`Self::read_body`] takes it.
    unread: Mutex<Option<UnreadBody>>,
    /// The caller is looked up first, because the token selects the sandbox. A failure is reported
    /// only when a later check requires a token.
    pub caller: Result<Caller, ApiError>,
    /// Set once the request has reached an API with a token that it accepts.
    pub is_authorized: AtomicBool,

    secret_filters: OnceLock<SecretFilters>,
}

/// Creates the contexts of a request, and attaches them to it. The headers and the body move into
/// the contexts, so that they are still there when the response is written to the journal.
pub async fn attach(
    State((app, policy)): State<(Arc<App>, RoutePolicy)>,
    request: Request,
    next: Next,
) -> Response {
    let (mut parts, body) = request.into_parts();
    let unread = UnreadBody::new(body, &parts.headers);
    let caller = auth::authenticate(&app, &parts.headers);
    let sandbox = caller.as_ref().map_or(&app.main, |caller| &caller.sandbox);
    let context = RequestContext::open(&app, sandbox.clone(), policy, &mut parts);
    if unread.is_empty() {
        let _ = context.body.set(ReceivedBody::default());
    }
    let repaired = parts.extensions.remove();
    let user_agent = context.headers.get(header::USER_AGENT).map(HeaderValue::as_bytes);
    let client = ClientId::new(caller.as_ref().ok().map(|caller| caller.index), user_agent);
    let summary =
        RequestSummary::new(client, context.method.as_str(), &context.redacted_path).into();
    parts.extensions.insert(context.clone());
    if let Ok(caller) = &caller {
        parts.extensions.insert(caller.clone());
    }
    parts.extensions.insert(Arc::new(MiddlewareContext {
        app,
        request: context,
        request_id: RequestId::random(),
        summary,
        repaired,
        unread: Mutex::new(Some(unread)),
        caller,
        is_authorized: AtomicBool::new(false),

        secret_filters: OnceLock::new(),
    }));
    next.run(Request::from_parts(parts, Body::empty())).await
}

impl MiddlewareContext {
    /// Reads the request's body into the [`RequestContext`].
    pub async fn read_body(&self) -> Result<(), ApiError> {
        let unread = self.unread.lock().take();
        if let Some(mut unread) = unread.filter(|unread| !unread.is_empty()) {
            // A body that needs no token is kept small.
            let is_public =
                self.request.policy.api == Api::Saml || self.request.may_be_stray_sign_in();
            // A GraphQL body is small too, because it stays in memory while the query is queued.
            let is_small = is_public || self.request.policy.api == Api::Graphql;
            let limit = if is_small { SMALL_BODY_BYTES } else { BODY_BYTES };
            let _ = self.request.body.set(unread.read(limit, &self.app).await?);
        }
        Ok(())
    }

    /// Removes the request's secret filters from a message that may quote them. Call it only once
    /// the request has been answered, because the filters are collected at the first call.
    pub fn redact_filters(&self, message: &str) -> String {
        let collect = || {
            let request = &self.request;
            let mut filters = SecretFilters::default();
            filters.add_url_path(request.target.sent.path());
            filters.add_url_path(request.below_root());
            filters.add_query(request.target.sent.query().unwrap_or_default());
            request.work(|| filters.add_body(request.bytes()));
            filters
        };
        self.secret_filters.get_or_init(collect).redact(message)
    }

    pub fn caller(&self) -> Result<&Caller, ApiError> {
        self.caller.as_ref().map_err(Clone::clone)
    }
}

/// Connects a response with its line in the log.
#[derive(Clone, Copy)]
pub struct RequestId(pub Uuid);

impl RequestId {
    pub fn random() -> Self {
        Self(Uuid::new_v4())
    }

    pub fn add_to(self, response: &mut Response) {
        set_header(response, HeaderName::from_static("x-github-request-id"), self.0.to_string());
    }
}
