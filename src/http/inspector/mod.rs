//! The inspector, which is the emulator's web interface. Pages are rendered on the server by maud,
//! which escapes every value.

mod checks;
mod curl;
mod error;
mod forms;
mod guard;
mod layout;
pub mod outside;
mod pages;
mod session;
mod viewer;
mod widgets;

use std::sync::Arc;

use axum::Router;
use axum::http::header;
use axum::middleware::{from_fn_with_state, map_response};
use axum::response::Redirect;
use axum::routing::{get, post};

use super::app::App;
use super::control;
use layout::HOME;
use pages::{audit, faults, findings, groups, organizations, requests, sandboxes, sign_ins, users};

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let asset = |kind: &'static str, text: &'static str| {
        get(async move || ([(header::CONTENT_TYPE, kind)], text))
    };
    let icon = asset("image/svg+xml", include_str!("assets/icon.svg"));
    let home = get(async || Redirect::to(HOME));
    Router::new()
        .route(HOME, get(requests::list))
        .route("/_emulator/ui/requests/{id}", get(requests::show))
        .route("/_emulator/ui/users", get(users::list))
        .route("/_emulator/ui/users/{id}", get(users::show))
        .route("/_emulator/ui/groups", get(groups::list))
        .route("/_emulator/ui/groups/{number}", get(groups::show))
        .route("/_emulator/ui/organizations", get(organizations::list))
        .route("/_emulator/ui/organizations/{id}", get(organizations::show))
        .route("/_emulator/ui/teams/{id}", get(organizations::show_team))
        .route("/_emulator/ui/sign-ins", get(sign_ins::list).post(sign_ins::check))
        .route("/_emulator/ui/findings", get(findings::list))
        .route("/_emulator/ui/audit-log", get(audit::list))
        .route("/_emulator/ui/faults", get(faults::list).post(faults::add))
        .route("/_emulator/ui/faults/clear", post(faults::clear))
        .route("/_emulator/ui/faults/remove", post(faults::remove))
        .route("/_emulator/ui/sandboxes", get(sandboxes::list))
        .route("/_emulator/ui/reset", get(pages::reset::ask).post(pages::reset::confirm))
        .route("/_emulator/ui/download/state", get(control::export))
        .route("/_emulator/ui/download/requests", get(control::requests))
        .route_layer(from_fn_with_state(app.clone(), session::require))
        .route(session::SIGN_IN, get(session::form).post(session::sign_in))
        .route(layout::OPEN_SANDBOX, post(sandboxes::open))
        .route("/_emulator/ui/sign-out", post(session::sign_out))
        .route("/_emulator/ui/style.css", asset("text/css; charset=utf-8", layout::STYLE))
        .route(
            "/_emulator/ui/live.js",
            asset("text/javascript; charset=utf-8", include_str!("assets/live.js")),
        )
        .route("/_emulator/ui/icon.svg", icon.clone())
        .route("/favicon.ico", icon)
        .route("/_emulator", home.clone())
        .route("/", home)
        .method_not_allowed_fallback(control::wrong_method)
        .route_layer(map_response(layout::frame))
        .route_layer(from_fn_with_state(app.clone(), guard::protect))
}
