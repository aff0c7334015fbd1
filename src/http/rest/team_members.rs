//! The members of a team. `/members/{login}` is GitHub's older form of `/memberships/{login}`.

use super::fields::Fields;
use super::named::{Login, NamedTeam, account_called};
use super::paging::Paging;
use super::shapes;
use crate::base::paging::Window;
use crate::directory::MemberFilter;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::{Membership, Team};

pub async fn list(NamedTeam(team): NamedTeam, call: RequestContext, paging: Paging) -> ApiResult {
    let page =
        call.directory().team_members(&team, paging.role("maintainer")?, paging.window()).await?;
    Ok(paging.numbered(
        page.items.iter().map(|seat| shapes::team_member(seat, &call.origin)),
        page.total,
    ))
}

pub async fn check(
    NamedTeam(team): NamedTeam,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    seat(&call, &team, &login).await.map(|_| Reply::no_content())
}

pub async fn get(
    NamedTeam(team): NamedTeam,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    Ok(Reply::plain(&shapes::team_membership(
        &team,
        &seat(&call, &team, &login).await?,
        &call.origin,
    )))
}

pub async fn set(
    NamedTeam(team): NamedTeam,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    let mut fields = Fields::of(&call, "TeamMembership")?;
    let leads = fields.leads("maintainer")?;
    fields.finish()?;
    let seat = call
        .directory()
        .set_team_member(team.id, &login, leads)
        .await?
        .ok_or_else(ApiError::bug)?;
    Ok(Reply::plain(&shapes::team_membership(&team, &seat, &call.origin)))
}

pub async fn add(
    NamedTeam(team): NamedTeam,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    Fields::of(&call, "TeamMembership")?.finish()?;
    call.directory().set_team_member(team.id, &login, false).await?;
    Ok(Reply::no_content())
}

pub async fn remove(
    NamedTeam(team): NamedTeam,
    Segments(Login { login }): Segments<Login>,
    call: RequestContext,
) -> ApiResult {
    call.directory().remove_team_member(team.id, &login).await?;
    Ok(Reply::no_content())
}

async fn seat(call: &RequestContext, team: &Team, login: &str) -> Result<Membership, ApiError> {
    let only = MemberFilter::Account(account_called(call, login).await?.id);
    let mut page = call.directory().team_members(team, only, Window::FIRST).await?;
    page.items.pop().ok_or_else(|| ApiError::missing("that account is not on the team"))
}
