//! The pages that show organizations and teams, and why each person is a member.

use axum::extract::Path;
use maud::{Markup, html};

use crate::base::paging;
use crate::directory::{AccountQuery, Directory, OrgRef, TeamRef, TeamWithParent};
use crate::http::error::ApiError;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::widgets::{self, optional};
use crate::http::request::extract::Current;
use crate::model::{AccountKind, LinkedAccount, Membership, Team};

pub async fn list(Current(sandbox): Current, listing: Listing) -> PageResult {
    let directory = &sandbox.directory;
    let organizations = directory.accounts_after(0, i64::MAX, AccountQuery::Organizations).await?;
    let mut rows = Vec::new();
    for LinkedAccount { account, .. } in listing.window().of(&organizations) {
        let name = OrgRef::Login(account.login().to_owned());
        let (_, members) =
            directory.organization_members(&name, None, paging::Window::FIRST).await?;
        let teams = directory.teams(&name, paging::Window::FIRST).await?;
        rows.push((account, members.total, teams.total));
    }
    let content = html! {
        (widgets::heading("Organizations", html! {}))
        @if organizations.is_empty() {
            (widgets::empty("There is no organization. Put one in the seed, or POST to /api/v3/admin/organizations."))
        } @else {
            (widgets::table(&["Organization", "Name", "Members", "Teams"], html! {
                @for (account, members, teams) in rows {
                    tr {
                        td { (widgets::organization_link(account.id, account.login())) }
                        td data-label="Name" { (optional(account.name.as_deref())) }
                        td data-label="Members" { (widgets::number(members)) }
                        td data-label="Teams" { (widgets::number(teams)) }
                    }
                }
            }))
            (listing.pager(organizations.len() as i64))
        }
    };
    Ok(layout::page(Some(Tab::Organizations), "Organizations", content))
}

pub async fn show(
    Current(sandbox): Current,
    Path(id): Path<String>,
    listing: Listing,
) -> PageResult {
    let directory = &sandbox.directory;
    let account = directory.account_by_id(id.parse().unwrap_or_default()).await?;
    let organization = account.filter(|account| account.kind == AccountKind::Organization);
    let organization =
        organization.ok_or_else(|| ApiError::not_found("No organization has that id."))?;
    let name = OrgRef::Login(organization.login().to_owned());
    let teams = directory.teams(&name, paging::Window::ALL).await?.items;
    let (_, memberships) = directory.organization_members(&name, None, listing.window()).await?;
    let members = members(directory, (organization.id, "owner"), &memberships, &listing).await?;
    let content = html! {
        (widgets::heading(organization.login(), html! {}))
        h2 { "Teams" }
        @if teams.is_empty() {
            (widgets::empty("This organization has no teams."))
        } @else {
            (widgets::table(&["Team", "Members are", "Privacy", "Parent"], html! {
                @for TeamWithParent { team, parent: parent_team } in &teams {
                    tr {
                        td { (widgets::team_link(team.id, &team.name)) }
                        td data-label="Members are" { (source(team)) }
                        td data-label="Privacy" { (team.privacy) }
                        td data-label="Parent" { (parent(parent_team.as_ref())) }
                    }
                }
            }))
        }
        (members)
    };
    Ok(layout::page(Some(Tab::Organizations), organization.login(), content))
}

pub async fn show_team(
    Current(sandbox): Current,
    Path(id): Path<String>,
    listing: Listing,
) -> PageResult {
    let directory = &sandbox.directory;
    let name = TeamRef::Id(id.parse().unwrap_or_default());
    let profile = directory.team_profile(&name).await?;
    let team = &profile.team;
    let (_, memberships) = directory.team_members(&name, None, listing.window()).await?;
    let members =
        members(directory, (team.organization_id, "maintainer"), &memberships, &listing).await?;
    let content = html! {
        (widgets::heading(&team.name, html! {}))
        section.card {
            dl {
                dt { "Organization" } dd { (widgets::organization_link(team.organization_id, &team.organization)) }
                dt { "Slug" } dd { code { (team.slug) } }
                dt { "id" } dd { (team.id) }
                dt { "Description" } dd { (optional(team.description.as_deref())) }
                dt { "Privacy" } dd { (team.privacy) }
                dt { "Parent" } dd { (parent(profile.parent.as_ref())) }
                dt { "Members are" } dd { (source(team)) }
            }
        }
        (members)
    };
    Ok(layout::page(Some(Tab::Organizations), &team.name, content))
}

/// Renders a page of members. `admin_name` is the name of the role above `member`.
async fn members(
    directory: &Directory,
    (organization_id, admin_name): (i64, &'static str),
    memberships: &paging::Page<Membership>,
    listing: &Listing,
) -> Result<Markup, PageError> {
    let mut rows = Vec::new();
    for membership in &memberships.items {
        rows.push((membership, directory.membership_sources(membership.person.account.id).await?));
    }
    Ok(html! {
        h2 { "Members" }
        @if memberships.total == 0 {
            (widgets::empty("There are no members."))
        } @else {
            (widgets::table(&["Login", "Role", "State", "Why in the organization"], html! {
                @for (membership, sources) in rows {
                    tr {
                        td { @match &membership.person.scim_id {
                            Some(id) => a href={ "/_emulator/ui/users/" (id) } { (membership.person.account.login()) },
                            None => (membership.person.account.login()),
                        } }
                        td data-label="Role" {
                            (membership.role.name(admin_name))
                            @if membership.is_inherited { span.muted { ", through a child team" } }
                        }
                        td.tight { (widgets::state(&membership.person.account)) }
                        td { @for source in sources.iter().filter(|source| source.organization_id == organization_id) { (widgets::reason(source)) } }
                    }
                }
            }))
            (listing.pager(memberships.total))
        }
    })
}

fn source(team: &Team) -> Markup {
    html! { @match team.group_seq {
        Some(number) => a href={ "/_emulator/ui/groups/" (number) } { "those of a group" },
        None => "added by hand",
    } }
}

fn parent(parent: Option<&Team>) -> Markup {
    widgets::listed(parent.iter().map(|team| widgets::team_link(team.id, &team.name)))
}
