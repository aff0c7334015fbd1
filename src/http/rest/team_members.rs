//! Handlers that list, add and remove the members of a team. `/members/{login}` is GitHub's older
//! form of `/memberships/{login}`.

use super::fields::Fields;
use super::paging::Paging;
use super::path_params::{Login, PathTeam};
use super::shapes;
use crate::directory::Outsider;
use crate::emulator::activity::PageRead;
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::MemberRole;

pub async fn list(PathTeam(team): PathTeam, request: RequestContext, paging: Paging) -> ApiResult {
    let role = paging.role("maintainer")?;
    let (team, page) = request.directory().team_members(&team, role, paging.window()).await?;
    if role.is_none() {
        request.record_page(PageRead::of_members(&team, paging.window(), &page));
    }
    let members = page.items.iter().map(|member| shapes::team_member(member, &request));
    Ok(paging.numbered(members, page.total))
}

pub async fn check(
    PathTeam(team): PathTeam,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    let (team, membership) = request.directory().team_membership(&team, &login).await?;
    request.record_page(PageRead::of_member(&team, &membership));
    Ok(Reply::no_content())
}

pub async fn get(
    PathTeam(team): PathTeam,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    let (team, membership) = request.directory().team_membership(&team, &login).await?;
    request.record_page(PageRead::of_member(&team, &membership));
    Ok(Reply::plain(&shapes::team_membership(&team, &membership, &request)))
}

pub async fn set(
    PathTeam(team): PathTeam,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    let mut fields = Fields::of(&request, "TeamMembership")?;
    let role = fields.role("maintainer")?;
    fields.finish()?;
    let directory = request.directory();
    let findings = &request.findings;
    let written = directory
        .set_team_member(&team, &login, role, Outsider::Joins, request.audited_client(), findings)
        .await;
    let (team, membership) = request.record_write(written)?;
    Ok(Reply::plain(&shapes::team_membership(&team, &membership, &request)))
}

pub async fn add(
    PathTeam(team): PathTeam,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    Fields::of(&request, "TeamMembership")?.finish()?;
    let directory = request.directory();
    let role = MemberRole::Member;
    request.record_write(
        directory
            .set_team_member(
                &team,
                &login,
                role,
                Outsider::IsRefused,
                request.audited_client(),
                &request.findings,
            )
            .await,
    )?;
    Ok(Reply::no_content())
}

pub async fn remove(
    PathTeam(team): PathTeam,
    Segments(Login { login }): Segments<Login>,
    request: RequestContext,
) -> ApiResult {
    request.record_write(
        request.directory().remove_team_member(&team, &login, request.audited_client()).await,
    )?;
    Ok(Reply::no_content())
}
