//! The members of an organization.

use super::fields::Fields;
use super::named::{Login, Organization, account_called};
use super::paging::Paging;
use super::shapes;
use crate::base::paging::Window;
use crate::directory::MemberFilter;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::{Account, Membership};

pub async fn list(
    Organization(organization): Organization,
    call: RequestContext,
    paging: Paging,
) -> ApiResult {
    // Nobody here has a second factor, so all have it disabled and none has an insecure one.
    if paging.choice("filter", &["all", "2fa_disabled", "2fa_insecure"])? == Some("2fa_insecure") {
        return Ok(paging.numbered(std::iter::empty(), 0));
    }
    let page = call
        .directory()
        .organization_members(organization.id, paging.role("admin")?, paging.window())
        .await?;
    Ok(paging.numbered(
        page.items.iter().map(|seat| shapes::simple_user(&seat.account, &call.origin)),
        page.total,
    ))
}

pub async fn check(
    Organization(organization): Organization,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    seat(&call, &organization, &login).await.map(|_| Reply::no_content())
}

pub async fn get(
    Organization(organization): Organization,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    let seat = seat(&call, &organization, &login).await?;
    Ok(Reply::plain(&shapes::organization_membership(
        &organization,
        &seat.account,
        seat.leads,
        &call.origin,
    )))
}

pub async fn set(
    Organization(organization): Organization,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    let mut fields = Fields::of(&call, "OrganizationMembership")?;
    let leads = fields.leads("admin")?;
    fields.finish()?;
    let member = call.directory().set_organization_member(organization.id, &login, leads).await?;
    Ok(Reply::plain(&shapes::organization_membership(&organization, &member, leads, &call.origin)))
}

pub async fn remove(
    Organization(organization): Organization,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    call.directory().remove_organization_member(organization.id, &login).await?;
    Ok(Reply::no_content())
}

/// Unlike [`remove`], this needs a membership to end.
pub async fn end(
    Organization(organization): Organization,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    let was_member = call.directory().remove_organization_member(organization.id, &login).await?;
    was_member.then(Reply::no_content).ok_or_else(no_member)
}

/// Only its holder can make a membership public, and here nobody signs in.
pub async fn list_public(_: Organization, paging: Paging) -> Reply {
    paging.numbered(std::iter::empty(), 0)
}

pub async fn check_public(_: Organization) -> ApiError {
    ApiError::missing("no membership is public")
}

async fn seat(
    call: &RequestContext,
    organization: &Account,
    login: &str,
) -> Result<Membership, ApiError> {
    let only = MemberFilter::Account(account_called(call, login).await?.id);
    call.directory()
        .organization_members(organization.id, only, Window::FIRST)
        .await?
        .items
        .pop()
        .ok_or_else(no_member)
}

fn no_member() -> ApiError {
    ApiError::missing("that account is no member of the organization")
}
