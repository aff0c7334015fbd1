//! Handlers that list and read accounts.

use serde_json::Value;

use super::paging::Paging;
use super::{instance, shapes};
use crate::directory::AccountQuery;
use crate::emulator::activity::PageRead;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::Account;

pub async fn viewer(request: RequestContext) -> ApiResult {
    get(Segments(request.platform().setup_user()), request).await
}

pub async fn get(Segments(login): Segments<String>, request: RequestContext) -> ApiResult {
    let account = request.directory().account(&login).await?;
    Ok(Reply::plain(&shapes::full_user(&account, &request)))
}

pub async fn by_id(Segments(id): Segments<String>, request: RequestContext) -> ApiResult {
    // GitHub has many more routes here, such as /user/repos.
    let Ok(id) = id.parse() else { return instance::not_emulated(request).await };
    let account = request
        .directory()
        .account_by_id(id)
        .await?
        .ok_or_else(|| ApiError::missing("no account has that id"))?;
    Ok(Reply::plain(&shapes::full_user(&account, &request)))
}

pub async fn list(request: RequestContext, paging: Paging) -> ApiResult {
    list_since(&request, &paging, AccountQuery::All, shapes::simple_user).await
}

pub async fn list_since(
    request: &RequestContext,
    paging: &Paging,
    query: AccountQuery,
    shape: fn(&Account, &RequestContext) -> Value,
) -> ApiResult {
    let since = paging.cursor("since")?.unwrap_or(0);
    let mut accounts =
        request.directory().accounts_after(since, paging.per_page + 1, query).await?;
    let next = paging
        .truncate_page(&mut accounts)
        .map(|last| ("next", vec![("since", last.account.id.to_string())]));
    let page = accounts.iter().map(|linked| &linked.account);
    request.record_page(PageRead::of_accounts(query, since == 0, page));
    let shown = accounts.iter().map(|linked| shape(&linked.account, request));
    Ok(paging.reply(&shown.collect(), next))
}

/// Answers for a list that is empty for everybody, such as that of their keys or their public
/// memberships.
pub async fn empty_list(
    Segments(login): Segments<String>,
    request: RequestContext,
    paging: Paging,
) -> ApiResult {
    request.directory().account(&login).await?;
    Ok(paging.empty())
}
