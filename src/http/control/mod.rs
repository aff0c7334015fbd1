//! The control API under `/_emulator`. The file `openapi.json` in this folder describes it.

mod differences;
mod directory;
mod faults;
mod findings;
mod har;
mod journal;
mod sandboxes;
mod server_info;
mod sign_in;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, any, delete, get, post};

use crate::config::ADMIN_SCOPE;
use crate::http::app::{App, Shared};
use crate::http::error::ApiError;
use crate::http::request::auth;
use crate::http::request::body::UnreadBody;
use crate::http::request::extract::Current;

pub use directory::export;
pub use journal::requests;

const HEALTH: &str = "/_emulator/health";
pub const OTHER_PATHS: &str = "/_emulator/{*rest}";

fn admin_routes() -> [(&'static str, MethodRouter<Arc<App>>); 12] {
    [
        ("/_emulator/state", get(directory::export).put(directory::import)),
        ("/_emulator/reset", post(directory::reset)),
        ("/_emulator/accounts", get(directory::accounts).post(directory::create_account)),
        ("/_emulator/sign-in", post(sign_in::check)),
        ("/_emulator/requests", get(journal::requests).delete(journal::clear_requests)),
        ("/_emulator/findings", get(findings::report).delete(findings::clear)),
        ("/_emulator/differences", post(differences::list)),
        ("/_emulator/faults", get(faults::list).post(faults::add).delete(faults::clear)),
        ("/_emulator/faults/{id}", delete(faults::remove)),
        ("/_emulator/sandboxes", get(sandboxes::list).post(sandboxes::create)),
        ("/_emulator/sandboxes/{id}", delete(sandboxes::delete)),
        ("/_emulator/openapi.json", get(server_info::openapi)),
    ]
}

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let add = |router: Router<_>, (path, methods): (_, MethodRouter<_>)| {
        router.route(path, methods.fallback(wrong_method))
    };
    let admin = admin_routes().into_iter().fold(Router::new(), add);
    admin.route_layer(from_fn_with_state(app.clone(), require_admin)).merge(health())
}

/// Returns the routes that stay on with `--no-control`: the health check, and a 404 for the rest.
pub fn health_only() -> Router<Arc<App>> {
    health().route(OTHER_PATHS, any(unknown))
}

fn health() -> Router<Arc<App>> {
    Router::new().route(HEALTH, get(server_info::health).fallback(wrong_method))
}

pub async fn unknown(State(app): Shared) -> ApiError {
    ApiError::not_found(if app.config.control {
        "The control API has no such endpoint; see /_emulator/openapi.json."
    } else {
        "The control API is turned off by --no-control."
    })
}

/// Requires an admin token, and selects the sandbox that it reaches.
async fn require_admin(State(app): Shared, mut request: Request, next: Next) -> Response {
    match auth::authenticate(&app, request.headers())
        .and_then(|caller| caller.authorize(ADMIN_SCOPE).map(|()| caller))
    {
        Ok(caller) => {
            request.extensions_mut().insert(Current(caller.sandbox.clone()));
            // `caller` itself stays here, so that the sandbox is active until the handler ends.
            request.extensions_mut().insert(caller.clone());
            next.run(request).await
        }
        Err(error) => {
            drop(UnreadBody::of(request));
            error.into_response()
        }
    }
}

pub async fn wrong_method() -> ApiError {
    ApiError::new(
        StatusCode::METHOD_NOT_ALLOWED,
        "This endpoint does not take that method; see the Allow header.",
    )
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The methods of each path are checked over HTTP, in the integration tests.
    #[test]
    fn the_description_has_exactly_the_routed_paths() {
        let description: serde_json::Value = serde_json::from_str(server_info::OPENAPI).unwrap();
        let described: BTreeSet<&str> =
            description["paths"].as_object().unwrap().keys().map(String::as_str).collect();
        let routed: BTreeSet<&str> =
            admin_routes().iter().map(|(path, _)| *path).chain([HEALTH]).collect();
        assert_eq!(described, routed);
    }
}
