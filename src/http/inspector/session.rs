//! Signing in to the inspector. The cookie is derived from the token, so it works on every replica
//! and across restarts, and still opens nothing but the inspector.

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Redirect, Response};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use cookie::{Cookie, SameSite};
use maud::html;
use ring::hmac;
use subtle::ConstantTimeEq;

use super::forms::Form;
use super::layout::{self, HOME};
use super::page::PageError;
use super::widgets;
use crate::config::{ADMIN_SCOPE, Token};
use crate::http::app::Shared;
use crate::http::auth;
use crate::http::extract::Origin;

pub const SIGN_IN: &str = "/_emulator/ui/sign-in";
const COOKIE: &str = "ghes_scim_session";

pub async fn require(State(app): Shared, request: Request, next: Next) -> Response {
    let (tokens, headers) = (&app.config.tokens, request.headers());

    let is_session = |cookie: Cookie| {
        let mut proofs = tokens.iter().filter(|token| token.is_admin()).map(|token| proof(token));
        cookie.name() == COOKIE
            && proofs.any(|proof| proof.as_bytes().ct_eq(cookie.value().as_bytes()).into())
    };
    let lines =
        headers.get_all(header::COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    let signed_in = lines.flat_map(Cookie::split_parse).flatten().any(is_session);
    match signed_in
        || auth::authenticate(tokens, headers).is_ok_and(|caller| caller.token.is_admin())
    {
        true => next.run(request).await,
        false => Redirect::to(SIGN_IN).into_response(),
    }
}

pub async fn form() -> Html<String> {
    page(None)
}

pub async fn sign_in(
    State(app): Shared,
    Origin(origin): Origin,
    Form(form): Form,
) -> Result<Response, PageError> {
    let caller = auth::identify(&app.config.tokens, form.get("token")?.unwrap_or_default());
    Ok(match caller.and_then(|caller| caller.authorize(ADMIN_SCOPE).map(|()| caller)) {
        Ok(caller) => {
            let mut cookie = cookie(proof(&caller.token));
            cookie.set_secure(origin.starts_with("https:"));
            ([(header::SET_COOKIE, cookie.to_string())], Redirect::to(HOME)).into_response()
        }
        Err(error) if error.status == StatusCode::UNAUTHORIZED => {
            (error.status, page(Some("This server was not started with that token.")))
                .into_response()
        }
        Err(error) => (error.status, page(Some(&error.message))).into_response(),
    })
}

pub async fn sign_out() -> Response {
    let mut cookie = cookie(String::new());
    cookie.make_removal();
    ([(header::SET_COOKIE, cookie.to_string())], Redirect::to(SIGN_IN)).into_response()
}

fn cookie(value: String) -> Cookie<'static> {
    Cookie::build((COOKIE, value))
        .path("/_emulator")
        .http_only(true)
        .same_site(SameSite::Strict)
        .build()
}

fn proof(token: &Token) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, token.secret().as_bytes());
    BASE64_URL_SAFE_NO_PAD.encode(hmac::sign(&key, COOKIE.as_bytes()))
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
                        " with the scope " code { (ADMIN_SCOPE) } "."
                    }
                }
            }
        },
    )
}
