//! A site administrator's routes for accounts, the licence and the user counts.

use axum::http::{Method, StatusCode};
use chrono::{Days, Utc};
use serde_json::json;

use super::fields::Fields;
use super::shapes;
use crate::directory::{AccountCounts, NewAccount};
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;

/// The licence always expires this many days from now.
const LICENSE_DAYS: u64 = 365;

pub async fn create(request: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&request, "User")?;
    let new = NewAccount {
        login: fields.required("login", "a string")?,
        email: fields.text("email")?,
        is_suspended: fields.optional("suspended", "true or false")?.unwrap_or(false),
    };
    fields.finish()?;
    let account = request.record_write(
        request
            .directory()
            .create_local_account(new, request.audited_client(), &request.findings)
            .await,
    )?;
    Ok(Reply::plain(&shapes::simple_user(&account, &request)).created())
}

pub async fn rename(Segments(login): Segments<String>, request: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&request, "User")?;
    let new_login: String = fields.required("login", "a string")?;
    fields.finish()?;
    let account = request.record_write(
        request
            .directory()
            .rename_account(&login, &new_login, request.audited_client(), &request.findings)
            .await,
    )?;
    let body = json!({
        "message": "Job queued to rename user. It may take a few minutes to complete.",
        "url": format!("{}/user/{}", request.api_url(), account.id),
    });
    Ok(Reply::plain(&body).with_status(StatusCode::ACCEPTED))
}

pub async fn delete(Segments(login): Segments<String>, request: RequestContext) -> ApiResult {
    request
        .record_write(request.directory().delete_account(&login, request.audited_client()).await)?;
    Ok(Reply::no_content())
}

/// Suspends an account for a PUT, and unsuspends it for a DELETE.
pub async fn set_suspended(
    Segments(login): Segments<String>,
    request: RequestContext,
) -> ApiResult {
    let mut fields = Fields::of(&request, "User")?;
    let reason = fields.text("reason")?;
    fields.finish()?;
    let is_suspended = request.method == Method::PUT;
    request.record_write(
        request
            .directory()
            .set_suspended(&login, is_suspended, reason, request.audited_client())
            .await,
    )?;
    Ok(Reply::no_content())
}

pub async fn promote(Segments(login): Segments<String>, request: RequestContext) -> ApiResult {
    Fields::of(&request, "User")?.finish()?;
    request.record_write(
        request.directory().set_site_admin(&login, true, request.audited_client()).await,
    )?;
    Ok(Reply::no_content())
}

pub async fn demote(Segments(login): Segments<String>, request: RequestContext) -> ApiResult {
    request.record_write(
        request.directory().set_site_admin(&login, false, request.audited_client()).await,
    )?;
    Ok(Reply::no_content())
}

pub async fn license(request: RequestContext) -> ApiResult {
    let AccountCounts { total, suspended, .. } = request.directory().account_counts().await?;
    let expiry = Utc::now() + Days::new(LICENSE_DAYS);
    Ok(Reply::plain(&json!({
        "seats": "unlimited",
        "seats_used": total - suspended - i64::from(!request.platform().setup_user_takes_seat),
        "seats_available": "unlimited",
        "kind": "standard",
        "days_until_expiration": LICENSE_DAYS,
        "expire_at": expiry.format("%Y/%m/%d %H:%M:%S %z").to_string(),
    })))
}

pub async fn user_counts(request: RequestContext) -> ApiResult {
    let AccountCounts { total, site_admins, suspended } =
        request.directory().account_counts().await?;
    Ok(Reply::plain(
        &json!({"total_users": total, "admin_users": site_admins, "suspended_users": suspended}),
    ))
}
