//! Handlers that list, read, create, update and delete teams.

use super::fields::Fields;
use super::paging::Paging;
use super::path_params::{PathOrg, PathTeam};
use super::shapes;
use crate::base::paging::Page;
use crate::directory::{
    TeamEdit, TeamFields, TeamName, TeamProfile, TeamRef, TeamWithParent, ValidationError,
};
use crate::emulator::activity::PageRead;
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::rules::Rule;

pub async fn list(
    PathOrg(organization): PathOrg,
    request: RequestContext,
    paging: Paging,
) -> ApiResult {
    let page = request.directory().teams(&organization, paging.window()).await?;
    // Enterprise teams are not emulated, so there are none.
    if request.platform().has_team_types
        && paging.choice("team_type", &["all", "enterprise", "organization"])? == Some("enterprise")
    {
        return Ok(paging.empty());
    }
    request.record_page(PageRead::of_teams(paging.window(), &page));
    Ok(show_page(&request, &page, &paging))
}

pub async fn children(
    PathTeam(parent): PathTeam,
    request: RequestContext,
    paging: Paging,
) -> ApiResult {
    let page = request.directory().child_teams(&parent, paging.window()).await?;
    request.record_page(PageRead::of_teams(paging.window(), &page).filtered());
    Ok(show_page(&request, &page, &paging))
}

/// Returns an empty list, because this instance has no repositories.
pub async fn repositories(_: PathTeam, paging: Paging) -> Reply {
    paging.empty()
}

pub async fn get(PathTeam(team): PathTeam, request: RequestContext) -> ApiResult {
    Ok(show(&request, &request.directory().team_profile(&team).await?))
}

pub async fn create(PathOrg(organization): PathOrg, request: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&request, "Team")?;
    let name = fields.required("name", "a string")?;
    if request.has_new_api_version() {
        fields.removed("permission");
    }
    let edit = read_edit(&mut fields, Some(name))?;
    if edit.fields.permission.as_deref() == Some("admin") {
        request.findings.record(
            Rule::RestSchema,
            "permission",
            "is admin, which is allowed only when updating a team",
        );
    }
    if let Some(None) = edit.parent {
        request.findings.record(
            Rule::RestSchema,
            "the parent team",
            "is null, which is allowed only when updating a team",
        );
    }
    let maintainers: Vec<String> =
        fields.optional("maintainers", "an array of logins")?.unwrap_or_default();
    fields.not_emulated("repo_names");
    fields.finish()?;
    let profile = request.record_write(
        request
            .directory()
            .create_team(
                &organization,
                edit,
                &maintainers,
                request.audited_client(),
                &request.findings,
            )
            .await,
    )?;
    Ok(show(&request, &profile).created())
}

pub async fn update(PathTeam(team): PathTeam, request: RequestContext) -> ApiResult {
    let mut fields = Fields::of(&request, "Team")?;
    let name = fields.text("name")?;
    if name.is_none() && matches!(team, TeamRef::Id(_)) {
        request.findings.record(Rule::RestSchema, "name", "is required at /teams/{id}");
    }
    let edit = read_edit(&mut fields, name)?;
    fields.finish()?;
    Ok(show(
        &request,
        &request.record_write(
            request.directory().update_team(&team, edit, request.audited_client()).await,
        )?,
    ))
}

pub async fn delete(PathTeam(team): PathTeam, request: RequestContext) -> ApiResult {
    request.record_write(request.directory().delete_team(&team, request.audited_client()).await)?;
    Ok(Reply::no_content())
}

fn read_edit(fields: &mut Fields, name: Option<String>) -> Result<TeamEdit, ValidationError> {
    let by_id: Option<Option<i64>> = fields.optional("parent_team_id", "an integer or null")?;
    let by_slug: Option<Option<String>> =
        fields.optional("parent_team_slug", "a string or null")?;
    let parent =
        by_id.flatten().map(TeamName::Id).or(by_slug.clone().flatten().map(TeamName::Slug));
    fields.not_emulated("ldap_dn");
    let description = fields.optional("description", "a string")?;
    if let Some(None) = description {
        fields.findings().record(Rule::RestSchema, "description", "is null, and must be a string");
    }
    Ok(TeamEdit {
        parent: (by_id.is_some() || by_slug.is_some()).then_some(parent),
        fields: TeamFields {
            name,
            description,
            privacy: fields.text("privacy")?,
            notification_setting: fields.text("notification_setting")?,
            permission: fields.text("permission")?,
        },
    })
}

fn show(request: &RequestContext, profile: &TeamProfile) -> Reply {
    Reply::plain(&shapes::full_team(profile, request))
}

fn show_page(request: &RequestContext, page: &Page<TeamWithParent>, paging: &Paging) -> Reply {
    let show = |TeamWithParent { team, parent }: &_| shapes::team(team, parent.as_ref(), request);
    paging.numbered(page.items.iter().map(show), page.total)
}
