//! The inspector, the emulator's web interface. Pages are rendered on the server by maud, which
//! escapes every value.

mod audit_search;
mod checks;
mod curl;
mod error;
mod events;
mod forms;
mod guard;
mod history;
mod layout;
mod mentions;
pub mod outside;
mod pages;

mod session;
mod viewer;
mod widgets;

use std::sync::Arc;

use axum::Router;
use axum::http::header;
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::response::Redirect;
use axum::routing::{any, get, post};

use super::app::App;
use super::control;
use crate::http::request::departure::stop_when_client_leaves;
use pages::{
    audit, faults, findings, groups, organizations, pasted_response, person, request, requests,
    reset, sandboxes, sign_ins, users,
};
use viewer::{HOME, PAGES, SANDBOXES};

/// Returns the pages of one directory. They are served once for the main directory, and once below
/// the id of each sandbox, so that every tab of a browser keeps its own.
fn pages_of_directory() -> Router<Arc<App>> {
    Router::new()
        .route("/users", get(users::list))
        .route("/users/{id}", get(person::of_user))
        .route("/accounts/{id}", get(person::of_account))
        .route("/groups", get(groups::list))
        .route("/groups/{id}", get(groups::show))
        .route("/organizations", get(organizations::list))
        .route("/organizations/{id}", get(organizations::show))
        .route("/teams/{id}", get(organizations::show_team))
        .route("/audit-log", get(audit::list))
        // The pages above can scan the directory, and change nothing.
        .route_layer(from_fn(stop_when_client_leaves))
        .route("/", get(requests::list))
        .route("/requests", get(requests::list))
        .route("/requests/{id}", get(request::show))
        .route("/sign-ins", get(sign_ins::list).post(pasted_response::check))
        .route("/findings", get(findings::list))
        .route("/faults", get(faults::list).post(faults::add))
        .route("/faults/clear", post(faults::clear))
        .route("/faults/remove", post(faults::remove))
        .route("/reset", get(reset::ask).post(reset::confirm))
        .route("/download/state", get(control::export))
        .route("/download/requests", get(control::requests))
        .route("/{*rest}", any(error::no_such_page))
}

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let asset = |kind: &'static str, text: &'static str| {
        get(async move || ([(header::CONTENT_TYPE, kind)], text))
    };
    let icon = asset("image/svg+xml", include_str!("assets/icon.svg"));
    let home = get(async || Redirect::to(HOME));
    Router::new()
        .route(HOME, get(requests::list))
        .route(SANDBOXES, get(sandboxes::list))
        .nest(PAGES, pages_of_directory())
        .nest("/_emulator/ui/sandboxes/{sandbox}", pages_of_directory())
        .route("/_emulator/ui/sandboxes/{sandbox}/", get(requests::list))
        .route_layer(from_fn_with_state(app.clone(), session::require))
        .route(session::SIGN_IN, get(session::form).post(session::sign_in))
        .route(layout::SIGN_OUT, post(session::sign_out))
        .route(layout::OPEN_SANDBOX, post(sandboxes::open))
        .route("/_emulator/ui/style.css", asset("text/css; charset=utf-8", layout::STYLE))
        .route(
            "/_emulator/ui/live.js",
            asset("text/javascript; charset=utf-8", include_str!("assets/live.js")),
        )
        .route("/_emulator/ui/icon.svg", icon.clone())
        .route("/favicon.ico", icon)
        .route("/_emulator/ui/", home.clone())
        .route("/_emulator", home.clone())
        .route("/", home)
        .method_not_allowed_fallback(control::wrong_method)
        .route_layer(map_response(layout::frame))
        .route_layer(from_fn_with_state(app.clone(), guard::protect))
        .route(control::OTHER_PATHS, any(error::no_such_page_or_endpoint))
}
