//! Organizations and teams, and why each person is a member.

use maud::{Markup, html};

use crate::base::paging::Window;
use crate::base::search::Search;
use crate::base::text::with_commas;
use crate::directory::{AccountQuery, Directory, OrgRef, TeamSummary};
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::{Listing, PageId};
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets::{self, optional};
use crate::http::request::extract::Current;
use crate::model::{Account, LinkedAccount, OrgOrTeam};

pub async fn list(Current(sandbox): Current, viewer: Viewer, listing: Listing) -> PageResult {
    let directory = &sandbox.directory;
    let pager = listing.pager()?;
    let search = listing.search();
    let mut found = directory.accounts_after(0, i64::MAX, AccountQuery::Organizations).await?;
    found.retain(|it| {
        search.matches(it.account.name.as_deref().into_iter().chain([it.account.login()]))
    });
    let page = pager.window().page_of(found);
    let mut rows = Vec::new();
    let everybody = Search::new("");
    for LinkedAccount { account, .. } in &page.items {
        let members = directory.search_members(
            OrgOrTeam::Organization(account.id),
            &everybody,
            Window::FIRST,
        );
        let members = members.await?.total;
        rows.push((
            account,
            members,
            directory.teams(&OrgRef::Id(account.id), Window::FIRST).await?.total,
        ));
    }
    let nothing = if sandbox.platform().has_site_administration {
        "There is no organization. Put one in the seed, or POST to /api/v3/admin/organizations."
    } else {
        "There is no organization. Put one in the seed."
    };
    let empty = listing.when_empty(nothing, "No organization matches.");
    let teams = if search.is_empty() {
        html! {}
    } else {
        teams(directory, &viewer, None, &listing).await?
    };
    let content = html! {
        (widgets::heading("Organizations", html! {}))
        (listing.search_form("The name of an organization or a team"))
        (pager.table(page.total, empty, &["Organization", "Name", "Members", "Teams"], html! {
            @for (account, members, teams) in rows {
                tr {
                    td { (widgets::organization_link(&viewer, account.id, account.login())) }
                    td data-label="Name" { (optional(account.name.as_deref())) }
                    td data-label="Members" { (with_commas(members)) }
                    td data-label="Teams" { (with_commas(teams)) }
                }
            }
        }))
        (teams)
    };
    Ok(layout::page(Some(Tab::Organizations), "Organizations", content))
}

pub async fn show(
    Current(sandbox): Current,
    viewer: Viewer,
    id: PageId,
    listing: Listing,
) -> PageResult {
    let directory = &sandbox.directory;
    let organization = directory.organization(&OrgRef::Id(id.number())).await?;
    let teams = teams(directory, &viewer, Some(&organization), &listing).await?;
    let of = OrgOrTeam::Organization(organization.id);
    let members = members(directory, &viewer, of, organization.id, &listing).await?;
    let content = html! {
        (widgets::heading(organization.login(), html! {}))
        (listing.search_form("A team's name, or a member's name, login or email"))
        (teams)
        (members)
    };
    Ok(layout::page(Some(Tab::Organizations), organization.login(), content))
}

pub async fn show_team(
    Current(sandbox): Current,
    viewer: Viewer,
    id: PageId,
    listing: Listing,
) -> PageResult {
    let directory = &sandbox.directory;
    let summary = directory.team_summary(id.number()).await?;
    let team = &summary.team;
    let members =
        members(directory, &viewer, OrgOrTeam::Team(team.id), team.organization_id, &listing)
            .await?;
    let content = html! {
        (widgets::heading(&team.name, html! {}))
        section.card {
            dl {
                dt { "Organization" } dd { (widgets::organization_link(&viewer, team.organization_id, &team.organization)) }
                dt { "Slug" } dd { code { (team.slug) } }
                dt { "id" } dd { (team.id) }
                dt { "Description" } dd { (optional(team.description.as_deref())) }
                dt { "Privacy" } dd { (team.privacy) }
                dt { "Parent" } dd { (parent(&viewer, &summary)) }
                dt { "Linked group" } dd { (group(&viewer, &summary)) }
            }
        }
        (listing.search_form("A member's name, login or email"))
        (members)
    };
    Ok(layout::page(Some(Tab::Organizations), &team.name, content))
}

/// Renders a page of the teams of one organization, or of all.
async fn teams(
    directory: &Directory,
    viewer: &Viewer,
    organization: Option<&Account>,
    listing: &Listing,
) -> Result<Markup, PageError> {
    let pager = listing.pager_named("teams")?;
    let page = directory.search_teams(organization, &listing.search(), pager.window()).await?;
    let empty = listing.when_empty("This organization has no teams.", "No team matches.");
    Ok(html! {
        h2 { "Teams" }
        (pager.table(page.total, empty, &["Team", "Linked group", "Members", "Privacy", "Parent"], html! {
            @for summary in &page.items {
                @let team = &summary.team;
                tr {
                    td { (widgets::team_link(viewer, team.id, &team.name)) @if organization.is_none() { span.muted { " in " (team.organization) } } }
                    td data-label="Linked group" { (group(viewer, summary)) }
                    td data-label="Members" { (with_commas(summary.members)) }
                    td data-label="Privacy" { (team.privacy) }
                    td data-label="Parent" { (parent(viewer, summary)) }
                }
            }
        }))
    })
}

/// Renders a page of the members of an organization, or of one of its teams.
async fn members(
    directory: &Directory,
    viewer: &Viewer,
    of: OrgOrTeam,
    organization_id: i64,
    listing: &Listing,
) -> Result<Markup, PageError> {
    let pager = listing.pager()?;
    let page = directory.search_members(of, &listing.search(), pager.window()).await?;
    let mut rows = Vec::new();
    for membership in &page.items {
        rows.push((membership, directory.membership_sources(membership.person.account.id).await?));
    }
    let admin_name = if let OrgOrTeam::Team(_) = of { "maintainer" } else { "owner" };
    let empty = listing.when_empty("There are no members.", "No member matches.");
    Ok(html! {
        h2 { "Members" }
        (pager.table(page.total, empty, &["Person", "Role", "State", "Why in the organization"], html! {
            @for (membership, sources) in rows {
                tr {
                    td { (widgets::person(viewer, &membership.person)) }
                    td data-label="Role" {
                        (membership.role.name(admin_name))
                        @if membership.is_inherited { span.muted { ", through a child team" } }
                    }
                    td.tight { (widgets::state(&membership.person.account)) }
                    td { @for source in sources.iter().filter(|source| source.organization_id == organization_id) { (widgets::reason(viewer, source)) } }
                }
            }
        }))
        @if page.items.iter().any(|member| member.person.account.suspended.is_some()) {
            (widgets::footnote("A suspended or deleted account keeps a direct membership, but GitHub's member lists leave it out."))
        }
    })
}

fn group(viewer: &Viewer, summary: &TeamSummary) -> Markup {
    widgets::listed(summary.group.iter().map(|group| widgets::group_link(viewer, group)))
}

fn parent(viewer: &Viewer, summary: &TeamSummary) -> Markup {
    widgets::listed(
        summary.parent.iter().map(|team| widgets::team_link(viewer, team.id, &team.name)),
    )
}
