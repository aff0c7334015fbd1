//! Teams.

use super::fields::Fields;
use super::named::{NamedTeam, Organization};
use super::paging::Paging;
use super::shapes;
use crate::directory::{TeamEdit, TeamFields, TeamName, TeamProfile, TeamQuery, ValidationError};
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::model::Team;

pub async fn list(
    Organization(organization): Organization,
    call: RequestContext,
    paging: Paging,
) -> ApiResult {
    let teams = call.directory().teams(TeamQuery::OfOrganization(organization.id)).await?;
    let show = |team: &Team| {
        shapes::team(
            team,
            teams.iter().find(|other| Some(other.id) == team.parent_id),
            &call.origin,
        )
    };
    Ok(paging.numbered(paging.window().of(&teams).map(show), teams.len() as i64))
}

pub async fn children(
    NamedTeam(parent): NamedTeam,
    call: RequestContext,
    paging: Paging,
) -> ApiResult {
    let teams = call.directory().teams(TeamQuery::OfParent(parent.id)).await?;
    let shown =
        paging.window().of(&teams).map(|team| shapes::team(team, Some(&parent), &call.origin));
    Ok(paging.numbered(shown, teams.len() as i64))
}

pub async fn get(NamedTeam(team): NamedTeam, call: RequestContext) -> ApiResult {
    Ok(show(&call, &call.directory().team_profile(team.id).await?))
}

pub async fn create(Organization(organization): Organization, call: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&call, "Team")?;
    let name = fields.required("name", "a string")?;
    let edit = read_edit(&mut fields, Some(name))?;
    let maintainers: Vec<String> =
        fields.optional("maintainers", "an array of logins")?.unwrap_or_default();
    fields.not_emulated("repo_names");
    fields.finish()?;
    Ok(show(&call, &call.directory().create_team(organization.id, edit, &maintainers).await?)
        .created())
}

pub async fn update(NamedTeam(team): NamedTeam, call: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&call, "Team")?;
    let name = fields.text("name")?;
    let edit = read_edit(&mut fields, name)?;
    fields.finish()?;
    Ok(show(&call, &call.directory().update_team(team.id, edit).await?))
}

pub async fn delete(NamedTeam(team): NamedTeam, call: RequestContext) -> ApiResult {
    call.directory().delete_team(&team).await?;
    Ok(Reply::no_content())
}

fn read_edit(fields: &mut Fields, name: Option<String>) -> Result<TeamEdit, ValidationError> {
    let by_id: Option<Option<i64>> = fields.optional("parent_team_id", "an integer or null")?;
    let by_slug: Option<Option<String>> =
        fields.optional("parent_team_slug", "a string or null")?;
    let parent =
        by_id.flatten().map(TeamName::Id).or(by_slug.clone().flatten().map(TeamName::Slug));
    fields.not_emulated("ldap_dn");
    Ok(TeamEdit {
        parent: (by_id.is_some() || by_slug.is_some()).then_some(parent),
        fields: TeamFields {
            name,
            description: fields.optional("description", "a string")?,
            privacy: fields.text("privacy")?,
            notification_setting: fields.text("notification_setting")?,
            permission: fields.text("permission")?,
        },
    })
}

fn show(call: &RequestContext, profile: &TeamProfile) -> Reply {
    Reply::plain(&shapes::full_team(profile, &call.origin))
}
