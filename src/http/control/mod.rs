//! The control API, under `/_emulator`. `openapi.json` beside this file describes it.

mod directory;
mod har;
mod journal;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{FromRequest, Request, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, any, get, post};
use serde::de::DeserializeOwned;
use serde_json::json;

pub(super) use directory::export;
pub(super) use journal::requests;

use super::body::Unread;
use super::reply::{ApiError, Reply, Style};
use super::{App, auth};
use crate::config::ADMIN_SCOPE;
use crate::emulator::faults::Fault;
use crate::scim::json::{parse_body, typed};

const OPENAPI: &str = include_str!("openapi.json");
const HEALTH: &str = "/_emulator/health";
const HEALTH_TIMEOUT: Duration = Duration::from_secs(2);
/// For every body but that of an import.
pub(super) const SMALL_BODY_BYTES: usize = 1024 * 1024;

type Shared = State<Arc<App>>;
type Answer = Result<Reply, ApiError>;

fn admin_routes() -> [(&'static str, MethodRouter<Arc<App>>); 8] {
    [
        ("/_emulator/state", get(directory::export).put(directory::import)),
        ("/_emulator/reset", post(directory::reset)),
        ("/_emulator/accounts", get(directory::accounts).post(directory::create_account)),
        ("/_emulator/sign-in", post(directory::sign_in)),
        ("/_emulator/requests", get(journal::requests).delete(journal::clear_requests)),
        ("/_emulator/findings", get(journal::findings).delete(journal::clear_findings)),
        ("/_emulator/faults", get(faults).post(add_fault).delete(clear_faults)),
        ("/_emulator/openapi.json", get(async || Reply::json(Style::Control, OPENAPI))),
    ]
}

pub fn router(app: &Arc<App>) -> Router<Arc<App>> {
    let add = |router: Router<_>, (path, methods): (_, MethodRouter<_>)| {
        router.route(path, methods.fallback(wrong_method))
    };
    let admin = admin_routes().into_iter().fold(Router::new(), add);
    admin.route_layer(from_fn_with_state(app.clone(), require_admin)).merge(health_only())
}

pub fn health_only() -> Router<Arc<App>> {
    let unknown = async |State(app): Shared| match app.config.control {
        true => ApiError::not_found(
            "The control API has no such endpoint; see /_emulator/openapi.json.",
        ),
        false => ApiError::not_found("The control API is turned off by --no-control."),
    };
    Router::new()
        .route(HEALTH, get(health).fallback(wrong_method))
        .route("/_emulator/{*rest}", any(unknown))
}

async fn require_admin(State(app): Shared, request: Request, next: Next) -> Response {
    match auth::authenticate(&app.config.tokens, request.headers())
        .and_then(|caller| caller.authorize(ADMIN_SCOPE))
    {
        Ok(()) => next.run(request).await,
        Err(error) => {
            drop(Unread::of(request));
            error.into_response()
        }
    }
}

pub(super) async fn wrong_method() -> ApiError {
    ApiError::new(
        StatusCode::METHOD_NOT_ALLOWED,
        "This endpoint does not take that method; see the Allow header.",
    )
}

async fn health(State(app): Shared) -> Answer {
    let cause = match tokio::time::timeout(HEALTH_TIMEOUT, app.directory.ping()).await {
        Ok(Ok(())) => {
            return Ok(Reply::plain(
                &json!({"status": "ok", "version": env!("CARGO_PKG_VERSION")}),
            ));
        }
        Ok(Err(error)) => error.to_string(),
        Err(_) => "timed out".into(),
    };
    Err(ApiError::new(StatusCode::SERVICE_UNAVAILABLE, "The database does not answer.")
        .with_hint(cause))
}

async fn faults(State(app): Shared) -> Reply {
    Reply::plain(&json!({"faults": app.faults.list()}))
}

async fn add_fault(State(app): Shared, Typed(fault): Typed<Fault>) -> Answer {
    Ok(Reply::plain(&json!(app.faults.add(fault)?)).created())
}

async fn clear_faults(State(app): Shared) -> Reply {
    app.faults.clear();
    Reply::no_content()
}

/// A JSON body, read as tolerantly as a SCIM one: whatever its Content-Type or byte-order mark.
struct Typed<T>(T);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for Typed<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, ApiError> {
        let bytes = Unread::of(request).read(SMALL_BODY_BYTES, app.config.request_timeout).await?;
        Ok(Self(typed(&parse_body(&bytes)?)?))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The methods of each path are checked over HTTP, in the integration tests.
    #[test]
    fn the_description_has_exactly_the_routed_paths() {
        let description: serde_json::Value = serde_json::from_str(OPENAPI).unwrap();
        let described: BTreeSet<&str> =
            description["paths"].as_object().unwrap().keys().map(String::as_str).collect();
        let routed: BTreeSet<&str> =
            admin_routes().iter().map(|(path, _)| *path).chain([HEALTH]).collect();
        assert_eq!(described, routed);
    }
}
