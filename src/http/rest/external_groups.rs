//! SCIM's groups as an organization sees them, and their links to teams.

use serde_json::{Value, json};

use super::fields::Fields;
use super::named::{NamedTeam, Organization};
use super::paging::Paging;
use super::shapes;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;

pub async fn list(_: Organization, call: RequestContext, paging: Paging) -> ApiResult {
    let text = paging.parameters.get("display_name")?.unwrap_or_default();
    let page = call.directory().search_groups(text, paging.window()).await?;
    let groups: Value = page.items.iter().map(shapes::group_summary).collect();
    Ok(paging.reply(&json!({"groups": groups}), paging.numbered_links(page.total)))
}

pub async fn get(
    Segments((_, number)): Segments<(String, i64)>,
    Organization(organization): Organization,
    call: RequestContext,
    paging: Paging,
) -> ApiResult {
    show(&call, organization.id, number, &paging).await
}

pub async fn of_team(NamedTeam(team): NamedTeam, call: RequestContext) -> ApiResult {
    let groups: Value =
        call.directory().group_of(&team).await?.iter().map(shapes::group_summary).collect();
    Ok(Reply::plain(&json!({"groups": groups})))
}

pub async fn link(NamedTeam(team): NamedTeam, call: RequestContext, paging: Paging) -> ApiResult {
    let mut fields = Fields::of(&call, "ExternalGroup")?;
    let number = fields.required("group_id", "an integer").map_err(ApiError::unprocessable)?;
    fields.finish()?;
    call.directory().link_team(&team, Some(number)).await?;
    show(&call, team.organization_id, number, &paging).await
}

pub async fn unlink(NamedTeam(team): NamedTeam, call: RequestContext) -> ApiResult {
    call.directory().link_team(&team, None).await?;
    Ok(Reply::no_content())
}

async fn show(
    call: &RequestContext,
    organization_id: i64,
    number: i64,
    paging: &Paging,
) -> ApiResult {
    let mut usage = call.directory().group_usage(number, true, paging.window()).await?;
    usage.teams.retain(|team| team.organization_id == organization_id);
    Ok(paging.reply(&shapes::group(&usage), paging.numbered_links(usage.members.total)))
}
