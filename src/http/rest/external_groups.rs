//! SCIM groups as an organization sees them, and their links to its teams.

use serde_json::{Value, json};

use super::fields::Fields;
use super::paging::Paging;
use super::path_params::{PathOrg, PathTeam};
use super::shapes;
use crate::directory::GroupUsage;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;

pub async fn list(_: PathOrg, request: RequestContext, paging: Paging) -> ApiResult {
    let text = paging.parameters.get("display_name")?.unwrap_or_default();
    let page = request.directory().search_groups(text, paging.window()).await?;
    let groups: Value = page.items.iter().map(shapes::group_summary).collect();
    Ok(paging.reply(&json!({"groups": groups}), paging.numbered_links(page.total)))
}

pub async fn get(
    Segments((_, number)): Segments<(String, i64)>,
    PathOrg(organization): PathOrg,
    request: RequestContext,
    paging: Paging,
) -> ApiResult {
    let usage =
        request.directory().group_in_organization(&organization, number, paging.window()).await?;
    Ok(show(&usage, &paging))
}

pub async fn of_team(PathTeam(team): PathTeam, request: RequestContext) -> ApiResult {
    let groups: Value =
        request.directory().group_of(&team).await?.iter().map(shapes::group_summary).collect();
    Ok(Reply::plain(&json!({"groups": groups})))
}

pub async fn link(PathTeam(team): PathTeam, request: RequestContext, paging: Paging) -> ApiResult {
    let mut fields = Fields::of(&request, "ExternalGroup")?;
    let number = fields.required("group_id", "an integer").map_err(ApiError::unprocessable)?;
    fields.finish()?;
    let usage = request.record_write(
        request
            .directory()
            .link_team(&team, number, paging.window(), request.audited_client())
            .await,
    )?;
    Ok(show(&usage, &paging))
}

pub async fn unlink(PathTeam(team): PathTeam, request: RequestContext) -> ApiResult {
    request.record_write(request.directory().unlink_team(&team, request.audited_client()).await)?;
    Ok(Reply::no_content())
}

fn show(usage: &GroupUsage, paging: &Paging) -> Reply {
    paging.reply(&shapes::group(usage), paging.numbered_links(usage.members.total))
}
