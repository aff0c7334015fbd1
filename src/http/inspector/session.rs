//! Sessions of the inspector. The session cookie is derived from the token, so it works on every
//! replica and across restarts, but it gives access only to the inspector.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::{AppendHeaders, Html, IntoResponse, Redirect, Response};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use cookie::{Cookie, SameSite};
use maud::html;
use ring::hmac;
use subtle::ConstantTimeEq;

use super::error::PageError;
use super::forms::Form;
use super::layout::{self, HOME};
use super::viewer::Viewer;
use super::widgets;
use crate::config::ADMIN_SCOPE;
use crate::http::app::{App, Shared};
use crate::http::error::ApiError;
use crate::http::request::auth::{self, Caller};
use crate::http::request::extract::{Current, Origin};

pub const SIGN_IN: &str = "/_emulator/ui/sign-in";
const SESSION_COOKIE: &str = "ghes_scim_session";
/// The cookie that holds the id of the sandbox that an administrator has opened.
const SANDBOX_COOKIE: &str = "ghes_scim_sandbox";

/// Requires an admin token or a session, and selects the sandbox to show. It runs as middleware.
pub async fn require(State(app): Shared, mut request: Request, next: Next) -> Response {
    let headers = request.headers();
    let by_token = auth::authenticate(&app, headers).ok().filter(|caller| caller.token.is_admin());
    let Some(caller) = by_token
        .or_else(|| cookies(headers, SESSION_COOKIE).find_map(|it| session_owner(&app, &it)))
    else {
        return Redirect::to(SIGN_IN).into_response();
    };
    let may_switch = caller.activity.is_none();
    let chosen = cookies(headers, SANDBOX_COOKIE).find(|id| may_switch && !id.is_empty());
    let opened = chosen.as_ref().and_then(|id| Some(app.sandboxes.by_id(id)?.mark_active()));
    let viewer = Viewer {
        sandbox: caller.activity.as_ref().map(|own| own.id.clone()).or(chosen.clone()),
        may_switch,
    };
    let mut response = match (chosen, &opened) {
        // Do not fall back to the main directory, which the user's next click might reset.
        (Some(_), None) => {
            PageError::from(ApiError::not_found("This sandbox has expired, or was deleted."))
                .into_response()
        }
        _ => {
            let sandbox = opened.as_ref().map_or(&caller.sandbox, |opened| &opened.sandbox);
            request.extensions_mut().insert(Current(sandbox.clone()));
            request.extensions_mut().insert(caller.clone());
            request.extensions_mut().insert(viewer.clone());
            next.run(request).await
        }
    };
    response.extensions_mut().insert(viewer);
    response
}

fn cookies(headers: &HeaderMap, name: &str) -> impl Iterator<Item = String> {
    let lines =
        headers.get_all(header::COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    let all = lines.flat_map(Cookie::split_parse).flatten();
    all.filter(move |cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned())
}

/// Returns the caller that a session cookie belongs to.
fn session_owner(app: &App, session: &str) -> Option<Caller> {
    let handle = session.split_once('.').and_then(|(id, _)| app.sandboxes.by_id(id));
    let is_theirs = |id: Option<&str>, secret| {
        bool::from(session_value(id, secret).as_bytes().ct_eq(session.as_bytes()))
    };
    let own = app.config.tokens.iter().filter(|token| token.is_admin()).map(|token| (None, token));
    let mut candidates =
        own.chain(handle.iter().map(|handle| (Some(handle.id.as_str()), &handle.token)));
    let (_, token) = candidates.find(|(id, token)| is_theirs(*id, token.secret()))?;
    auth::identify(app, token.secret()).ok()
}

/// Returns the session cookie's value for a token: an HMAC, after the id of its sandbox if it has
/// one.
fn session_value(sandbox: Option<&str>, secret: &str) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes());
    let mac = BASE64_URL_SAFE_NO_PAD.encode(hmac::sign(&key, SESSION_COOKIE.as_bytes()));
    sandbox.map(|id| format!("{id}.")).unwrap_or_default() + &mac
}

pub async fn form() -> Html<String> {
    page(None)
}

pub async fn sign_in(
    State(app): Shared,
    Origin(origin): Origin,
    Form(form): Form,
) -> Result<Response, PageError> {
    let caller = auth::identify(&app, form.get("token")?.unwrap_or_default());
    Ok(match caller.and_then(|caller| caller.authorize(ADMIN_SCOPE).map(|()| caller)) {
        Ok(caller) => {
            let value = session_value(
                caller.activity.as_ref().map(|own| own.id.as_str()),
                caller.token.secret(),
            );
            ([(header::SET_COOKIE, cookie(SESSION_COOKIE, &value, &origin))], Redirect::to(HOME))
                .into_response()
        }
        Err(error) if error.status == StatusCode::UNAUTHORIZED => (
            error.status,
            page(Some("This server was not started with that token, and no sandbox has it.")),
        )
            .into_response(),
        Err(error) => (error.status, page(Some(&error.message))).into_response(),
    })
}

pub async fn sign_out(Origin(origin): Origin) -> Response {
    let removals = [SESSION_COOKIE, SANDBOX_COOKIE]
        .map(|name| (header::SET_COOKIE, cookie(name, "", &origin)));
    (AppendHeaders(removals), Redirect::to(SIGN_IN)).into_response()
}

/// Builds the cookie that selects a sandbox.
pub fn choice(sandbox: &str, origin: &str) -> String {
    cookie(
        SANDBOX_COOKIE,
        &sandbox.chars().filter(char::is_ascii_alphanumeric).collect::<String>(),
        origin,
    )
}

/// Builds a `Set-Cookie` value. An empty `value` removes the cookie.
fn cookie(name: &str, value: &str, origin: &str) -> String {
    let cookie =
        Cookie::build((name, value)).path("/_emulator").http_only(true).same_site(SameSite::Strict);
    let cookie = cookie.secure(origin.starts_with("https:"));
    if value.is_empty() { cookie.removal() } else { cookie }.to_string()
}

fn page(problem: Option<&str>) -> Html<String> {
    layout::document(
        "Sign in",
        html! {
            main.door {
                form.card.stack method="post" action=(SIGN_IN) {
                    (layout::brand())
                    h1 { "Sign in to the inspector" }
                    @if let Some(problem) = problem { (widgets::alert(problem)) }
                    label { "Admin token" input type="password" name="token" required autofocus autocomplete="off"; }
                    button.primary { "Sign in" }
                    p.muted {
                        "Use the token that the server printed at start, or one given by " code { "--token" }
                        " with the scope " code { (ADMIN_SCOPE) } ". A sandbox's token opens that sandbox."
                    }
                }
            }
        },
    )
}
