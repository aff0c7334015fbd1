//! What a request goes through on its way to a handler.

mod access;
mod audit;
mod faults;
mod headers;
mod journal;
mod log;
mod opening;
mod path;
mod reading;

use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::routing::MethodRouter;
use tower_http::catch_panic::CatchPanicLayer;

use super::app::App;
use super::error::Style;
use super::gate::{Api, Gate};

pub use headers::GHES_VERSION;
pub use log::Poll;
pub use path::tidy_path;

pub type Handlers = MethodRouter<Arc<App>>;

/// The layers of a route of the emulated GHES, in the order in which a request meets them.
pub fn around_ghes(app: &Arc<App>, gate: Gate, handlers: Handlers) -> Handlers {
    let observe = (
        from_fn_with_state(app.clone(), log::write_line),
        CatchPanicLayer::custom(opening::on_panic),
        from_fn_with_state((app.clone(), gate), opening::open_call),
        from_fn_with_state(app.clone(), journal::record),
        from_fn(headers::add_githubs),
    );
    let admit = (
        from_fn_with_state(app.clone(), access::authenticate),
        from_fn(access::limit_rate),
        from_fn(access::check_scopes),
        from_fn(headers::check_version),
        from_fn_with_state(app.clone(), reading::read),
    );
    let scim = (
        from_fn(faults::inject),
        from_fn(path::judge),
        from_fn_with_state(app.clone(), audit::log_failure),
    );
    let rest = from_fn(reading::refuse_denied);

    // Each `layer` goes around those before it.
    let admitted: Handlers = match gate.api {
        Api::Scim(_) => handlers.layer::<_, Infallible>(scim).layer(admit),
        Api::Rest => handlers.layer::<_, Infallible>(rest).layer(admit),
        Api::Nowhere => handlers,
    };
    admitted.layer(observe)
}

/// The emulator's own endpoints are only logged.
pub fn around_own(app: &Arc<App>, routes: Router<Arc<App>>) -> Router<Arc<App>> {
    routes.route_layer((
        from_fn_with_state(app.clone(), log::write_line),
        CatchPanicLayer::custom(opening::on_panic),
        map_response(async |response| Style::Control.render(response)),
    ))
}
