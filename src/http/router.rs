//! The route table of each API, mounted at its root paths.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::Request;
use axum::response::Response;
use tower::Layer;
use tower::util::{BoxCloneSyncService, MapRequestLayer, MapResponseLayer};

use super::app::App;
use super::middleware::{self, Handlers};
use super::request::route_policy::RoutePolicy;
use super::{control, graphql, inspector, rest, saml, scim};
use crate::config::SCIM_ROOT;

/// The service that answers every request: the router, behind the step that tidies paths.
pub type Site = BoxCloneSyncService<Request, Response, Infallible>;

pub fn site(app: &Arc<App>) -> Site {
    let own = if app.config.control {
        control::routes(app).merge(inspector::routes(app))
    } else {
        control::health_only()
    };
    let scim = scim::routes(app);
    let router = middleware::around_own(app, own)
        .nest(SCIM_ROOT, scim.clone())
        .nest("/api/v3/scim/v2/enterprises/{enterprise}", scim.clone())
        .nest("/scim/v2", scim.clone())
        .nest("/scim/v2/enterprises/{enterprise}", scim)
        .merge(rest::routes(app))
        .merge(graphql::routes(app))
        .merge(saml::routes(app))
        .fallback(middleware::around_ghes(app, RoutePolicy::NOWHERE, Handlers::new()));
    // This wraps the router, because `Router::layer` would run only after a route was chosen.
    let router = router.with_state(app.clone());
    let app = app.clone();
    let tidy = MapRequestLayer::new(move |request| middleware::tidy_path(&app, request));
    Site::new((tidy, MapResponseLayer::new(saml::response::finish_stray)).layer(router))
}
