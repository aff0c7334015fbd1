//! The web page for people. It is rendered here, by maud, which escapes whatever it is given.

mod curl;
mod layout;
mod pages;
mod session;
mod widgets;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn, from_fn_with_state};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
pub use curl::shell_quote;

use super::log::Notes;
use super::reply::ApiError;
use super::{App, control};
use pages::{audit, faults, findings, groups, requests, users};

const HOME: &str = "/_emulator/";
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

type Shared = State<Arc<App>>;
type Page = Result<Html<String>, PageError>;

pub fn router(app: &Arc<App>) -> Router<Arc<App>> {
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
        .route("/_emulator/ui/findings", get(findings::list))
        .route("/_emulator/ui/audit-log", get(audit::list))
        .route("/_emulator/ui/faults", get(faults::list).post(faults::add))
        .route("/_emulator/ui/faults/clear", post(faults::clear))
        .route("/_emulator/ui/reset", get(pages::reset::ask).post(pages::reset::confirm))
        .route("/_emulator/ui/download/state", get(control::export))
        .route("/_emulator/ui/download/requests", get(control::requests))
        .route_layer(from_fn_with_state(app.clone(), session::require))
        .route(session::SIGN_IN, get(session::form).post(session::sign_in))
        .route("/_emulator/ui/sign-out", post(session::sign_out))
        .route(
            "/_emulator/ui/style.css",
            asset("text/css; charset=utf-8", include_str!("assets/style.css")),
        )
        .route(
            "/_emulator/ui/live.js",
            asset("text/javascript; charset=utf-8", include_str!("assets/live.js")),
        )
        .route("/_emulator/ui/icon.svg", icon.clone())
        .route("/favicon.ico", icon)
        .route("/_emulator", home.clone())
        .route("/", home)
        .method_not_allowed_fallback(control::wrong_method)
        .route_layer(from_fn(guard))
}

async fn guard(request: Request, next: Next) -> Response {
    let is_poll = request.headers().contains_key("x-inspector-poll");
    let mut response =
        match request.method().is_safe() || session::is_same_origin(request.headers()) {
            true => next.run(request).await,
            false => ApiError::new(StatusCode::FORBIDDEN, "A write from another site is refused.")
                .into_response(),
        };
    let headers: [(HeaderName, &str); 4] = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    if is_poll {
        response.extensions_mut().insert(Notes { is_poll, ..Notes::default() });
    }
    response
}

/// An error as a page.
struct PageError(ApiError);

impl<E: Into<ApiError>> From<E> for PageError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for PageError {
    fn into_response(self) -> Response {
        let title = self.0.status.canonical_reason().unwrap_or("Error");
        (
            self.0.status,
            layout::page(
                None,
                title,
                maud::html! { h1 { (title) } (widgets::alert(&self.0.message)) },
            ),
        )
            .into_response()
    }
}
