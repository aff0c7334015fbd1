//! What a request goes through on its way to a handler.

mod access;
mod audit;
mod context;
mod faults;
mod headers;
mod journal;
mod log;
mod path;
mod reading;
mod request_checks;
mod step;

use std::any::Any;
use std::future::ready;
use std::sync::Arc;

use axum::Router;
use axum::middleware::{from_fn_with_state, map_response};
use axum::response::{IntoResponse, Response};
use axum::routing::MethodRouter;
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;

use crate::http::app::App;
use crate::http::error::{ApiError, Style};
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::RoutePolicy;
use context::MiddlewareContext;
use step::{after, before, waiting};

pub use headers::GHES_VERSION;
pub use log::Poll;
pub use path::tidy_path;

pub type Handlers = MethodRouter<Arc<App>>;

/// The layers of a route of the emulated GHES, in the order in which a request meets them. Its
/// response meets them in reverse.
pub fn around_ghes(app: &Arc<App>, policy: RoutePolicy, handlers: Handlers) -> Handlers {
    let app = app.clone();
    handlers.layer(
        ServiceBuilder::new()
            .map_request(move |request| MiddlewareContext::begin(&app, policy, request))
            .layer(after(log::visit))
            .layer(CatchPanicLayer::custom(on_panic))
            .layer(after(journal::record))
            .layer(after(headers::add_githubs))
            .layer(before(path::require_root))
            .layer(before(access::authenticate))
            .layer(before(access::limit_rate))
            .layer(before(access::check_scopes))
            .layer(before(headers::check_version))
            .layer(waiting(reading::read))
            .layer(before(request_checks::check_rules))
            .layer(after(faults::inject_after))
            .layer(waiting(faults::inject_before))
            .layer(before(path::check_rules))
            .layer(after(audit::log_failure)),
    )
}

/// A browser signs in without a token. `finish` gives an error its body.
pub fn around_sign_in(
    app: &Arc<App>,
    handlers: Handlers,
    finish: fn(&RequestContext, Response) -> Response,
) -> Handlers {
    let app = app.clone();
    handlers.layer(
        ServiceBuilder::new()
            .map_request(move |request| MiddlewareContext::begin(&app, RoutePolicy::SAML, request))
            .layer(after(log::visit))
            .layer(CatchPanicLayer::custom(on_panic))
            .layer(after(journal::record))
            .layer(after(headers::add_findings))
            .layer(after(move |visit: Arc<MiddlewareContext>, response| {
                ready(finish(&visit.call, response))
            }))
            .layer(waiting(reading::read)),
    )
}

/// The emulator's own endpoints are only logged.
pub fn around_own(app: &Arc<App>, routes: Router<Arc<App>>) -> Router<Arc<App>> {
    routes.route_layer((
        from_fn_with_state(app.clone(), log::own_request),
        CatchPanicLayer::custom(on_panic),
        map_response(async |response| Style::Control.render(response)),
    ))
}

fn on_panic(_: Box<dyn Any + Send>) -> Response {
    Style::Scim.render(ApiError::bug().into_response())
}
