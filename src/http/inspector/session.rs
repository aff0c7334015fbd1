//! Sign-in to the inspector. The session cookie is derived from the token, so it works on every
//! replica and across restarts, but it gives access only to the inspector.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{AppendHeaders, Html, IntoResponse, Redirect, Response};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use cookie::{Cookie, SameSite};
use maud::html;
use ring::hmac;
use subtle::ConstantTimeEq;

use super::error::PageError;
use super::forms::{Form, Listing};
use super::viewer::{self, HOME, SANDBOXES, Viewer};
use super::{layout, widgets};
use crate::config::ADMIN_SCOPE;
use crate::emulator::Sandbox;
use crate::http::app::{App, Shared};
use crate::http::error::ApiError;
use crate::http::request::auth::{self, Caller};
use crate::http::request::extract::Current;

pub const SIGN_IN: &str = "/_emulator/ui/sign-in";
const SESSION_COOKIE: &str = "ghes_scim_session";

/// Requires an admin token or a session, and selects the directory that the path names. It runs as
/// middleware.
pub async fn require(State(app): Shared, mut request: Request, next: Next) -> Response {
    let asked = viewer::sandbox_in(request.uri().path()).map(str::to_owned);
    let opened = asked.as_ref().and_then(|id| app.sandboxes.by_id(id));
    let caller = caller(&app, request.headers(), asked.as_deref());
    let mut viewer = Viewer {
        sandbox: asked.clone().or(caller.as_ref().and_then(own_sandbox).map(Into::into)),
        may_switch: caller.as_ref().is_some_and(|caller| caller.activity.is_none()),
        ..Viewer::default()
    };
    let mut response = match caller {
        // Do not fall back to the main directory, which the user's next click might reset.
        _ if asked.is_some() && opened.is_none() => {
            PageError::not_found("This sandbox has expired, or was deleted.").into_response()
        }
        None => return Redirect::to(&sign_in_url(&request)).into_response(),
        Some(caller) => {
            let opened = opened.map(|handle| handle.mark_active());
            let sandbox = opened.as_ref().map_or(&caller.sandbox, |opened| &opened.sandbox);
            describe(&mut viewer, &app, sandbox, request.headers());
            request.extensions_mut().insert(Current(sandbox.clone()));
            request.extensions_mut().insert(caller.clone());
            request.extensions_mut().insert(viewer.clone());
            next.run(request).await
        }
    };
    response.extensions_mut().insert(viewer);
    response
}

/// Returns the caller who may see the sandbox that is `asked` for. One of the server's own tokens
/// comes first, since it may see everything.
fn caller(app: &App, headers: &HeaderMap, asked: Option<&str>) -> Option<Caller> {
    let may_see =
        |caller: &Caller| own_sandbox(caller).zip(asked).is_none_or(|(own, asked)| own == asked);
    let by_token = auth::authenticate(app, headers).ok().filter(|caller| caller.token.is_admin());
    let name = cookie_name(headers);
    let by_cookie = cookies(headers, &name).filter_map(|session| session_owner(app, &session));
    by_token
        .filter(may_see)
        .or_else(|| by_cookie.filter(may_see).min_by_key(|it| it.activity.is_some()))
}

fn own_sandbox(caller: &Caller) -> Option<&str> {
    caller.activity.as_ref().map(|own| own.id.as_str())
}

fn describe(viewer: &mut Viewer, app: &App, sandbox: &Sandbox, headers: &HeaderMap) {
    let origin = app.origin(headers);
    let direct = app.direct_origin(headers);
    viewer.platform = match sandbox.platform().release {
        Some(release) => format!("GHES {release}"),
        None => "Cloud with managed users".into(),
    };
    viewer.scim_root = sandbox.settings.scim_root();
    let host = |origin: &str| origin.split('/').nth(2).map(str::to_ascii_lowercase);
    viewer.direct_origin = (host(&origin) != host(&direct)).then_some(direct);
    viewer.origin = origin;
}

/// Returns the address of the sign-in form, which then leads back to the page that was asked for.
fn sign_in_url(request: &Request) -> String {
    let asked = request.uri().path_and_query().map_or(HOME, |asked| asked.as_str());
    if asked == HOME || request.method() != Method::GET {
        return SIGN_IN.into();
    }
    format!(
        "{SIGN_IN}?next={}",
        form_urlencoded::byte_serialize(asked.as_bytes()).collect::<String>()
    )
}

/// Returns the name of the session cookie. It has the port, because a browser shares its cookies
/// between all servers on one host.
fn cookie_name(headers: &HeaderMap) -> String {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok());
    match host.and_then(|host| host.rsplit_once(':')?.1.parse::<u16>().ok()) {
        Some(port) => format!("{SESSION_COOKIE}_{port}"),
        None => SESSION_COOKIE.into(),
    }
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

pub async fn form(listing: Listing) -> Html<String> {
    page(None, listing.value("next"))
}

pub async fn sign_in(
    State(app): Shared,
    headers: HeaderMap,
    Form(form): Form,
) -> Result<Response, PageError> {
    let next = form.get("next")?.unwrap_or_default();
    let caller = auth::identify(&app, form.get("token")?.unwrap_or_default());
    let caller = match caller.and_then(|caller| caller.authorize(ADMIN_SCOPE).map(|()| caller)) {
        Ok(caller) => caller,
        Err(ApiError { status: StatusCode::UNAUTHORIZED, .. }) => {
            let problem = "This server was not started with that token, and no sandbox has it.";
            return Ok((StatusCode::UNAUTHORIZED, page(Some(problem), next)).into_response());
        }
        Err(error) => return Ok((error.status, page(Some(&error.message), next)).into_response()),
    };
    let own = own_sandbox(&caller);
    // Only a page of the inspector may follow, so that a link cannot send somebody to another site.
    let may_follow = next.starts_with(HOME)
        && next.bytes().all(|byte| byte.is_ascii_graphic())
        && own.is_none_or(|own| viewer::sandbox_in(next) == Some(own));
    let target = if may_follow { next.into() } else { viewer::home_of(own) };
    let cookie = cookie(&app, &headers, own, &session_value(own, caller.token.secret()));
    Ok(([(header::SET_COOKIE, cookie)], Redirect::to(&target)).into_response())
}

/// Ends the session with the server's token, and that with the token of the sandbox that is shown.
pub async fn sign_out(
    State(app): Shared,
    headers: HeaderMap,
    Form(form): Form,
) -> Result<Response, PageError> {
    let shown = form.get("sandbox")?.and_then(|id| app.sandboxes.by_id(id));
    let owners = [None].into_iter().chain(shown.iter().map(|it| Some(it.id.as_str())));
    let removals: Vec<_> =
        owners.map(|it| (header::SET_COOKIE, cookie(&app, &headers, it, ""))).collect();
    Ok((AppendHeaders(removals), Redirect::to(SIGN_IN)).into_response())
}

/// Builds a `Set-Cookie` value. An empty `value` removes the cookie. A sandbox's session is sent
/// only to its own pages, so that it does not replace the sessions of other tabs.
fn cookie(app: &App, headers: &HeaderMap, sandbox: Option<&str>, value: &str) -> String {
    let path = sandbox.map_or("/_emulator".into(), |id| format!("{SANDBOXES}/{id}"));
    // `--base-url` may name the real GHES, so the browser knows best whether it uses HTTPS.
    let sent_origin = headers.get(header::ORIGIN).and_then(|origin| origin.to_str().ok());
    let is_secure = sent_origin.unwrap_or(&app.origin(headers)).starts_with("https:");
    let cookie = Cookie::build((cookie_name(headers), value)).path(path).http_only(true);
    let cookie = cookie.same_site(SameSite::Strict).secure(is_secure);
    if value.is_empty() { cookie.removal() } else { cookie }.to_string()
}

fn page(problem: Option<&str>, next: &str) -> Html<String> {
    layout::document(
        "Sign in",
        html! {
            main.door {
                form.card.stack method="post" action=(SIGN_IN) {
                    (layout::brand(HOME))
                    h1 { "Sign in to the inspector" }
                    @if let Some(problem) = problem { (widgets::alert(problem)) }
                    input type="hidden" name="next" value=(next);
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
