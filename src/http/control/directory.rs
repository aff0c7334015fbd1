//! Export, import and reset of the directory, and the listing and creation of accounts.

use axum::http::StatusCode;
use serde::Serialize;
use serde_json::json;

use crate::base::{Timestamp, blocking};
use crate::directory::seed::Seed;
use crate::directory::{AccountQuery, LocalAccount};
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::extract::{Current, Query, Typed, Upload};
use crate::model::{Account, AccountKind};

/// The largest body of an import. An export of 100,000 users is about 55 MiB.
pub const IMPORT_BYTES: usize = 256 * 1024 * 1024;

pub async fn export(Current(sandbox): Current) -> ApiResult {
    Ok(Reply::json(sandbox.directory.export().await?))
}

pub async fn import(
    Current(sandbox): Current,
    Upload(mut body): Upload<IMPORT_BYTES>,
) -> ApiResult {
    let seed = blocking::run(|| Seed::parse(&body.bytes, &sandbox.settings.policy))?;
    // The import may take long, and the writes that queue behind it need room for their bodies.
    body.free_bytes();
    sandbox.import(seed).await?;
    Ok(Reply::no_content())
}

pub async fn reset(Current(sandbox): Current) -> ApiResult {
    sandbox.reset().await?;
    Ok(Reply::no_content())
}

pub async fn accounts(Current(sandbox): Current, Query(parameters): Query) -> ApiResult {
    #[derive(Serialize)]
    struct AccountList<'a> {
        accounts: Vec<AccountView<'a>>,
    }
    let since = parameters.integer("since")?.unwrap_or(0);
    let limit = parameters.integer("limit")?;
    let linked = sandbox
        .directory
        .accounts_after(since, limit.unwrap_or(i64::MAX).max(0), AccountQuery::People)
        .await?;
    let accounts = linked
        .iter()
        .map(|linked| AccountView::new(&linked.account, linked.scim_id.as_deref()))
        .collect();
    Ok(Reply::json(serde_json::to_vec(&AccountList { accounts }).map_err(internal)?))
}

pub async fn create_account(
    Current(sandbox): Current,
    Typed(local): Typed<LocalAccount>,
) -> ApiResult {
    let account = sandbox.directory.create_account(local).await?;
    Ok(Reply::plain(&json!(AccountView::new(&account, None))).created())
}

fn internal(error: impl std::error::Error) -> ApiError {
    ApiError::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string())
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct AccountView<'a> {
    id: i64,
    login: &'a str,
    email: Option<&'a str>,
    name: Option<&'a str>,
    site_admin: bool,
    suspended: bool,
    suspended_at: Option<&'a Timestamp>,
    deleted: bool,
    scim_id: Option<&'a str>,
}

impl<'a> AccountView<'a> {
    fn new(account: &'a Account, scim_id: Option<&'a str>) -> Self {
        Self {
            id: account.id,
            login: account.login(),
            email: account.email.as_deref(),
            name: account.name.as_deref(),
            site_admin: account.site_admin,
            suspended: account.suspended.is_some(),
            suspended_at: account.suspended.as_ref(),
            deleted: account.kind == AccountKind::Deleted,
            scim_id,
        }
    }
}
