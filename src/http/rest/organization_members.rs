//! Handlers that list, add and remove the members of an organization.

use super::fields::Fields;
use super::paging::Paging;
use super::path_params::{Login, PathOrg};
use super::shapes;
use crate::emulator::activity::PageRead;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;

pub async fn list(
    PathOrg(organization): PathOrg,
    request: RequestContext,
    paging: Paging,
) -> ApiResult {
    // No account here has two-factor authentication, so `2fa_disabled` matches everyone and
    // `2fa_insecure` matches nobody.
    if paging.choice("filter", &["all", "2fa_disabled", "2fa_insecure"])? == Some("2fa_insecure") {
        return Ok(paging.empty());
    }
    let role = paging.role("admin")?;
    let (organization, page) =
        request.directory().organization_members(&organization, role, paging.window()).await?;
    if role.is_none() {
        request.record_page(PageRead::of_members(&organization, paging.window(), &page));
    }
    let users =
        page.items.iter().map(|member| shapes::simple_user(&member.person.account, &request));
    Ok(paging.numbered(users, page.total))
}

pub async fn check(
    PathOrg(organization): PathOrg,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    let (organization, membership) =
        request.directory().organization_membership(&organization, &login).await?;
    request.record_page(PageRead::of_member(&organization, &membership));
    Ok(Reply::no_content())
}

pub async fn get(
    PathOrg(organization): PathOrg,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    let (organization, membership) =
        request.directory().organization_membership(&organization, &login).await?;
    request.record_page(PageRead::of_member(&organization, &membership));
    Ok(Reply::plain(&shapes::organization_membership(&organization, &membership, &request)))
}

pub async fn set(
    PathOrg(organization): PathOrg,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    let mut fields = Fields::of(&request, "OrganizationMembership")?;
    let role = fields.role("admin")?;
    fields.finish()?;
    let (organization, membership) = request.record_write(
        request
            .directory()
            .set_organization_member(
                &organization,
                &login,
                role,
                request.audited_client(),
                &request.findings,
            )
            .await,
    )?;
    Ok(Reply::plain(&shapes::organization_membership(&organization, &membership, &request)))
}

pub async fn remove(
    PathOrg(organization): PathOrg,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    request.record_write(
        request
            .directory()
            .remove_organization_member(&organization, &login, request.audited_client())
            .await,
    )?;
    Ok(Reply::no_content())
}

/// Works like [`remove`], but answers 404 if the person is not a member.
pub async fn end(
    PathOrg(organization): PathOrg,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    if !request.record_write(
        request
            .directory()
            .remove_organization_member(&organization, &login, request.audited_client())
            .await,
    )? {
        return Err(ApiError::missing("that account is not a member of the organization"));
    }
    Ok(Reply::no_content())
}

/// Returns an empty list. Only a member can make their membership public, and members have no
/// tokens here.
pub async fn list_public(_: PathOrg, paging: Paging) -> Reply {
    paging.empty()
}

pub async fn check_public(_: PathOrg) -> ApiError {
    ApiError::missing("ghes-scim has no public memberships")
}
