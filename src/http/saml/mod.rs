//! GHES as a SAML service provider. It takes no token, and a sign-in grants nothing.

pub(super) mod answer;
mod handlers;

use std::sync::Arc;

use axum::Router;
use axum::routing::{get, post};

use crate::http::app::App;
use crate::http::middleware::{self, Handlers};
use crate::saml::Service;

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let line = |handlers: Handlers| middleware::around_sign_in(app, handlers, answer::finish);
    Router::new()
        .route("/saml/metadata", line(get(handlers::metadata).fallback(handlers::only_get)))
        .route("/sso", line(get(handlers::start).fallback(handlers::only_get)))
        .route(Service::CONSUMER_PATH, line(post(handlers::consume).fallback(handlers::only_post)))
}
