//! Handlers that list, read and create organizations.

use super::fields::Fields;
use super::paging::Paging;
use super::path_params::PathOrg;
use super::shapes;
use super::users::list_since;
use crate::directory::{AccountQuery, NewOrganization};
use crate::emulator::activity::PageRead;
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::model::ADMIN_ID;

pub async fn list(request: RequestContext, paging: Paging) -> ApiResult {
    list_since(&request, &paging, AccountQuery::Organizations, shapes::simple_organization).await
}

pub async fn get(PathOrg(name): PathOrg, request: RequestContext) -> ApiResult {
    let organization = request.directory().organization(&name).await?;
    Ok(Reply::plain(&shapes::organization(&organization, &request)))
}

pub async fn create(request: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&request, "Organization")?;
    let new = NewOrganization {
        login: fields.required("login", "a string")?,
        admin: fields.required("admin", "a string")?,
        name: fields.text("profile_name")?,
    };
    fields.finish()?;
    let organization = request.record_write(
        request
            .directory()
            .create_organization(new, request.audited_client(), &request.findings)
            .await,
    )?;
    Ok(Reply::plain(&shapes::simple_organization(&organization, &request)).created())
}

pub async fn of_viewer(request: RequestContext, paging: Paging) -> ApiResult {
    let page = request.directory().organizations_of(ADMIN_ID, paging.window()).await?;
    let read = PageRead::of_accounts(AccountQuery::Organizations, false, page.items.iter());
    request.record_page(read.filtered());
    let shown = page.items.iter().map(|account| shapes::simple_organization(account, &request));
    Ok(paging.numbered(shown, page.total))
}

/// Returns an empty list, because this instance has no repositories.
pub async fn repositories(_: PathOrg, paging: Paging) -> ApiResult {
    paging
        .choice("type", &["all", "public", "private", "forks", "sources", "member", "internal"])?;
    paging.choice("sort", &["created", "updated", "pushed", "full_name"])?;
    paging.choice("direction", &["asc", "desc"])?;
    Ok(paging.empty())
}
