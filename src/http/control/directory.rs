//! Reading and replacing the directory from outside SCIM.

use axum::extract::{Request, State};
use axum::http::{StatusCode, Uri};
use serde::Serialize;
use serde_json::json;

use super::{Answer, Shared, Typed};
use crate::directory::seed::Seed;
use crate::directory::{Account, AccountKind, AccountQuery, Assertion, LocalAccount};
use crate::http::body::Unread;
use crate::http::call;
use crate::http::reply::{ApiError, Reply, Style};
use crate::scim::Timestamp;

/// An export of 100,000 users is about 55 MiB.
const IMPORT_BYTES: usize = 256 * 1024 * 1024;

pub async fn export(State(app): Shared) -> Answer {
    Ok(Reply::json(Style::Control, app.directory.export().await?))
}

pub async fn import(State(app): Shared, request: Request) -> Answer {
    let bytes = Unread::of(request).read(IMPORT_BYTES, app.config.request_timeout).await?;
    let idp = app.config.idp;
    let seed =
        tokio::task::spawn_blocking(move || Seed::parse(&bytes, idp)).await.map_err(internal)??;
    app.directory.replace(&seed).await?;
    Ok(Reply::no_content())
}

pub async fn reset(State(app): Shared) -> Answer {
    app.reset().await?;
    Ok(Reply::no_content())
}

pub async fn accounts(State(app): Shared, uri: Uri) -> Answer {
    #[derive(Serialize)]
    struct Accounts<'a> {
        accounts: Vec<AccountView<'a>>,
    }
    let parameters = call::parameters(&uri)?;
    let (since, limit) = (parameters.integer("since")?.unwrap_or(0), parameters.integer("limit")?);
    let linked = app
        .directory
        .accounts_after(since, limit.unwrap_or(i64::MAX).max(0), AccountQuery::People)
        .await?;
    let accounts = linked
        .iter()
        .map(|(account, scim_id)| AccountView::new(account, scim_id.as_deref()))
        .collect();
    Ok(Reply::json(Style::Control, serde_json::to_vec(&Accounts { accounts }).map_err(internal)?))
}

pub async fn create_account(State(app): Shared, Typed(local): Typed<LocalAccount>) -> Answer {
    let account = app.directory.create_account(local).await?;
    Ok(Reply::plain(&json!(AccountView::new(&account, None))).created())
}

pub async fn sign_in(State(app): Shared, Typed(assertion): Typed<Assertion>) -> Answer {
    Ok(Reply::plain(&json!(app.directory.sign_in(&assertion).await?)))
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
