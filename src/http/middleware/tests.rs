//! Tests of the middleware around a handler that panics, which no real route does on demand.

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::routing::get;
use http_body_util::BodyExt;
use serde_json::{Value, json};
use tower::ServiceExt;

use super::{around_ghes, around_own, around_sign_in, tidy_path};
use crate::config::{Config, Flags, Token};
use crate::directory::Directory;
use crate::emulator::journal::{Journal, RequestFilter};
use crate::emulator::{Sandbox, Sandboxes};
use crate::http::app::App;
use crate::http::request::route_policy::{RoutePolicy, ScimEndpoint, Scopes};
use crate::http::saml;
use crate::store::{DatabaseUrl, Store};

const MESSAGE: &str = "A bug in ghes-scim; see its log.";

async fn app() -> Arc<App> {
    let mut config = Config::load(&Flags::default()).unwrap();
    config.tokens = vec![Token::random(config.sandbox.platform()).into()];
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let directory = Directory::new(store, config.sandbox.policy.clone());
    let main = Sandbox::new(config.sandbox.clone(), directory, Journal::default(), None, None);
    let sandboxes = Sandboxes::new(config.sandbox_limits, None, None);
    Arc::new(App::new(config, main, sandboxes))
}

async fn panics() {
    panic!("a handler's bug");
}

/// Requests `path` from a router in which every handler panics, and returns the body of the 500.
async fn error_body(app: &Arc<App>, path: &str) -> Value {
    let router = around_own(app, Router::new().route("/control", get(panics)))
        .route("/scim", around_ghes(app, RoutePolicy::scim(ScimEndpoint::Other), get(panics)))
        .route("/rest", around_ghes(app, RoutePolicy::rest(Scopes::ANY), get(panics)))
        .route("/saml", around_sign_in(app, get(panics), saml::response::finish))
        .with_state(app.clone());
    let request = Request::get(path)
        .header("authorization", format!("Bearer {}", app.config.tokens[0].secret()))
        .header("host", "localhost")
        .header("accept", "application/json")
        .body(Body::empty());
    let response = router.oneshot(tidy_path(app, request.unwrap())).await.unwrap();
    assert_eq!(response.status(), 500);
    assert!(response.headers().contains_key("x-github-request-id"));
    serde_json::from_slice(&response.into_body().collect().await.unwrap().to_bytes()).unwrap()
}

#[tokio::test]
async fn a_panic_gets_the_error_body_of_its_own_api() {
    let app = app().await;
    let scim = error_body(&app, "/scim").await;
    assert_eq!(
        json!([scim["schemas"][0], scim["detail"]]),
        json!([crate::scim::ERROR_URN, MESSAGE])
    );
    let docs = "https://docs.github.com/enterprise-server@3.19/rest";
    assert_eq!(
        error_body(&app, "/rest").await,
        json!({"message": MESSAGE, "documentation_url": docs, "status": "500"})
    );
    let saml = error_body(&app, "/saml").await;
    assert_eq!(json!([saml["allowed"], saml["reason"]]), json!([false, MESSAGE]));
    assert_eq!(error_body(&app, "/control").await, json!({"message": MESSAGE, "status": "500"}));
}

#[tokio::test]
async fn a_panic_leaves_a_journal_entry() {
    let app = app().await;
    for path in ["/scim", "/rest", "/saml"] {
        let body = error_body(&app, path).await;
        let entry = app.main.journal.exchanges(&RequestFilter::default()).pop().unwrap();
        assert_eq!((entry.path.as_str(), entry.status), (path, 500));
        assert_eq!(entry.error.as_deref(), Some(MESSAGE));
        assert_eq!(entry.response.body, body.to_string());
    }
}

#[test]
fn running_out_of_threads_is_a_503() {
    // No system can start a thread with this stack, so tokio panics as it does with none left.
    let runtime =
        tokio::runtime::Builder::new_current_thread().thread_stack_size(1 << 60).build().unwrap();
    let spawn = std::panic::AssertUnwindSafe(|| drop(runtime.spawn_blocking(|| ())));
    let response = super::on_panic(std::panic::catch_unwind(spawn).unwrap_err());
    assert_eq!(response.status(), 503);
    assert_eq!(response.headers()["retry-after"], "1");
}
