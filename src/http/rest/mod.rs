//! The part of GitHub's REST API that shows what provisioning did.

mod audit_log;
mod organizations;
mod paging;
mod shapes;

use std::borrow::Cow;

use axum::http::StatusCode;
use serde_json::json;

use super::call::{Call, segment};
use super::reply::{ApiError, Reply};
use super::{App, GHES_VERSION};
use crate::directory::{ADMIN_LOGIN, AccountQuery};
use crate::emulator::rate_limit::Quota;
use crate::scim::text::quote;
use paging::Paging;

pub enum Route<'a> {
    Meta,
    RateLimit,
    Viewer,
    Users,
    User(Cow<'a, str>),
    AuditLog(Cow<'a, str>),
    Organization(Cow<'a, str>, organizations::Route<'a>),
    NotEmulated,
}

impl<'a> Route<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let segments: Vec<&str> = path.split('/').collect();
        Some(match *segments.strip_prefix(&["", "api", "v3"])? {
            ["meta"] => Self::Meta,
            ["rate_limit"] => Self::RateLimit,
            ["user"] => Self::Viewer,
            ["users"] => Self::Users,
            ["users", login] => Self::User(segment(login)),
            ["enterprises", slug, "audit-log"] => Self::AuditLog(segment(slug)),
            ["orgs", login, ref rest @ ..] => organizations::Route::parse(rest)
                .map_or(Self::NotEmulated, |route| Self::Organization(segment(login), route)),
            _ => Self::NotEmulated,
        })
    }

    pub fn accepted_scopes(&self, method: &str) -> &'static str {
        match (self, method) {
            (Self::Meta | Self::RateLimit | Self::Viewer | Self::NotEmulated, _) => "",
            (Self::Users | Self::User(_), _) => "admin:enterprise, read:user, user",
            (Self::AuditLog(_), _) => "admin:enterprise, read:audit_log",
            (Self::Organization(..), "GET" | "HEAD") => {
                "admin:enterprise, admin:org, read:org, write:org"
            }
            (Self::Organization(..), _) => "admin:enterprise, admin:org",
        }
    }
}

pub async fn handle(
    app: &App,
    route: &Route<'_>,
    call: &Call<'_>,
    quota: Option<Quota>,
) -> Result<Reply, ApiError> {
    match (route, call.method) {
        (Route::Organization(login, route), _) => organizations::handle(app, login, route, call).await,
        (Route::Meta, "GET") => Ok(Reply::plain(&json!({
            "verifiable_password_authentication": false,
            "installed_version": GHES_VERSION,
        }))),
        (Route::RateLimit, "GET") => quota
            .map(|quota| Reply::plain(&json!({"resources": {"core": quota, "search": quota, "scim": quota}, "rate": quota})))
            .ok_or_else(|| ApiError::not_found("Rate limiting is not enabled.")),
        (Route::Viewer, "GET") => user(app, ADMIN_LOGIN, call).await,
        (Route::User(login), "GET") => user(app, login, call).await,
        (Route::Users, "GET") => users(app, call).await,
        (Route::AuditLog(slug), "GET") => audit_log::list(app, slug, call).await,
        _ => Err(not_emulated()),
    }
}

/// GitHub's REST API says only this, whatever was missing.
fn not_found(hint: impl Into<String>) -> ApiError {
    ApiError::not_found("Not Found").with_hint(hint)
}

fn not_emulated() -> ApiError {
    not_found("ghes-scim does not emulate this endpoint")
}

fn unprocessable(message: impl Into<String>) -> ApiError {
    ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, message)
}

async fn user(app: &App, login: &str, call: &Call<'_>) -> Result<Reply, ApiError> {
    let account = app.directory.account(login).await?;
    let account =
        account.ok_or_else(|| not_found(format!("no account goes by {} now", quote(login))))?;
    Ok(Reply::plain(&shapes::full_user(&account, call.origin)))
}

async fn users(app: &App, call: &Call<'_>) -> Result<Reply, ApiError> {
    let paging = Paging::read(call)?;
    let since = paging.cursor("since")?.unwrap_or(0);
    let mut accounts =
        app.directory.accounts_after(since, paging.per_page + 1, AccountQuery::All).await?;
    let next =
        paging.cut(&mut accounts).map(|(last, _)| ("next", vec![("since", last.id.to_string())]));
    let users = accounts.iter().map(|(account, _)| shapes::simple_user(account, call.origin));
    Ok(paging.reply(&users.collect(), next))
}
