//! Reading, creating, changing and deleting teams.

use std::collections::{HashMap, HashSet};

use super::group_link::relink;
use super::org_members::check_new_member;
use super::team_members::add_to_team;
use super::team_rules::{self, CLOSED, Hierarchy, TeamFields};
use crate::base::paging::{Page, Window};
use crate::base::text::{quote, same_folded};
use crate::directory::Directory;
use crate::directory::audit::event::{About, AuditedClient, EventUser};
use crate::directory::audit::membership_events::{Direction, log_team_changes};
use crate::directory::change::Change;
use crate::directory::effect::{Conflict, Effect, Written};
use crate::directory::error::{Error, Result, ValidationError};
use crate::directory::find::{self, OrgRef, TeamName, TeamRef};
use crate::model::{
    ADMIN_ID, Account, Action, LinkedAccount, MemberRole, OrgOrTeam, Platform, Team,
};
use crate::rules::Findings;
use crate::scim::render::Meta;
use crate::store::{MemberFilter, MembersOf, Session, TeamQuery};

/// A new team's maintainers are limited, because each takes several queries under the write lock.
const MAX_MAINTAINERS: usize = 100;

/// What a request changes of a team.
#[derive(Default)]
pub struct TeamEdit {
    pub fields: TeamFields,
    /// `None` leaves the parent as it is, and `Some(None)` removes it.
    pub parent: Option<Option<TeamName>>,
}

/// A team as a list shows it.
pub struct TeamWithParent {
    pub team: Team,
    pub parent: Option<Team>,
}

/// A team with all the details that the REST API shows for a single one.
pub struct TeamProfile {
    pub team: Team,
    pub parent: Option<Team>,
    pub organization: Account,
    pub members: i64,
}

impl Directory {
    pub async fn team(&self, name: &TeamRef) -> Result<Team> {
        find::team(&mut self.store.read().await?, name).await
    }

    pub async fn team_profile(&self, name: &TeamRef) -> Result<TeamProfile> {
        let mut session = self.store.read_consistent().await?;
        let team = find::team(&mut session, name).await?;
        profile(&mut session, team, &self.policy.platform).await
    }

    /// Reads a page of an organization's teams.
    pub async fn teams(
        &self,
        organization: &OrgRef,
        window: Window,
    ) -> Result<Page<TeamWithParent>> {
        let mut session = self.store.read_consistent().await?;
        let organization = find::organization(&mut session, organization).await?;
        page_of_teams(&mut session, TeamQuery::OfOrganization(organization.id), window).await
    }

    /// Reads a page of a team's children.
    pub async fn child_teams(
        &self,
        parent: &TeamRef,
        window: Window,
    ) -> Result<Page<TeamWithParent>> {
        let mut session = self.store.read_consistent().await?;
        let parent = find::team(&mut session, parent).await?;
        page_of_teams(&mut session, TeamQuery::OfParent(parent.id), window).await
    }

    /// Creates a team. As on GHES, its creator becomes a maintainer without asking for it.
    pub async fn create_team(
        &self,
        organization: &OrgRef,
        edit: TeamEdit,
        maintainers: &[String],
        client: &AuditedClient,
        findings: &Findings,
    ) -> Result<Written<TeamProfile>> {
        if maintainers.len() > MAX_MAINTAINERS {
            let message = format!(
                "The maintainers field has more than {MAX_MAINTAINERS} logins, which is ghes-scim's limit. Add the rest one by one."
            );
            return Err(ValidationError::invalid("Team", "maintainers", message).into());
        }
        let mut change = Change::begin(&self.store, client).await?;
        let organization = find::organization(&mut change.tx, organization).await?;
        let id = change.tx.next_team_id().await?;
        let mut blank = team_rules::new(id, &organization, Meta::new(&change.now));
        if let Some(Some(_)) = edit.parent {
            blank.privacy = CLOSED.into();
        }
        let team = apply_edit(&mut change.tx, &blank, edit).await?;
        let mut people = Vec::from_iter(change.tx.account_by_id(ADMIN_ID).await?);
        for login in maintainers {
            let person = find_maintainer(&mut change.tx, &organization, login).await?;
            check_new_member(&person, "maintainers", findings);
            people.push(person);
        }
        findings.ensure_none_denied()?;

        change.tx.insert_teams(std::slice::from_ref(&team)).await?;
        change.log(Action::TeamCreate, &[About::Team(&team)]).await?;
        for person in &people {
            add_to_team(&mut change, &team, person, MemberRole::Admin).await?;
        }
        let profile = profile(&mut change.tx, team, &self.policy.platform).await?;
        change.commit().await?;
        Ok(Effect::created(&profile.team).returning(profile))
    }

    pub async fn update_team(
        &self,
        name: &TeamRef,
        edit: TeamEdit,
        client: &AuditedClient,
    ) -> Result<Written<TeamProfile>> {
        let mut change = Change::begin(&self.store, client).await?;
        let old = find::team(&mut change.tx, name).await?;
        let mut team = apply_edit(&mut change.tx, &old, edit).await?;
        let effect = if team == old {
            Effect::unchanged(&team)
        } else {
            team.meta.last_modified = change.now.clone();
            change.tx.update_team(&team).await?;
            Effect::updated(&old, &team)
        };
        for (action, has_changed) in [
            (Action::TeamRename, team.name != old.name),
            (Action::TeamChangePrivacy, team.privacy != old.privacy),
            (Action::TeamChangeParentTeam, team.parent_id != old.parent_id),
        ] {
            if has_changed {
                change.log(action, &[About::Team(&team)]).await?;
            }
        }
        let profile = profile(&mut change.tx, team, &self.policy.platform).await?;
        change.commit().await?;
        Ok(effect.returning(profile))
    }

    /// Deletes a team and all of its descendants.
    pub async fn delete_team(&self, name: &TeamRef, client: &AuditedClient) -> Result<Written> {
        let mut change = Change::begin(&self.store, client).await?;
        let team = find::team(&mut change.tx, name).await?;
        let effect = Effect::deleted(&team);
        let mut teams = vec![team];
        let mut searched = 0;
        while let Some(parent_id) = teams.get(searched).map(|team| team.id) {
            teams.extend(change.tx.teams(TeamQuery::OfParent(parent_id)).await?);
            searched += 1;
        }

        // Children go first, because they refer to their parent.
        teams.reverse();
        let mut members_by_team = Vec::new();
        for team in &teams {
            members_by_team.push(change.tx.direct_members(OrgOrTeam::Team(team.id)).await?);
        }
        let leavers: HashSet<i64> =
            members_by_team.iter().flatten().map(|member| member.person.account.id).collect();
        self.policy.check_member_changes(leavers.len())?;

        for (team, members) in teams.iter().zip(&members_by_team) {
            let only_this = std::slice::from_ref(team);
            // A linked team has no direct members and no children. `relink` counts its members.
            relink(&mut change, only_this, None, &self.policy).await?;
            let people: Vec<EventUser> =
                members.iter().map(|member| (&member.person).into()).collect();
            log_team_changes(&mut change, Direction::Leave, &people, only_this).await?;
            change.tx.delete_team(team.id).await?;
            change.log(Action::TeamDestroy, &[About::Team(team)]).await?;
        }
        change.commit().await?;
        Ok(effect.returning(()))
    }
}

/// Returns the edited team, once it is checked against the other teams of its organization.
/// Nothing is stored.
async fn apply_edit(session: &mut Session, old: &Team, edit: TeamEdit) -> Result<Team> {
    let teams = session.teams(TeamQuery::OfOrganization(old.organization_id)).await?;
    let mut team = old.clone();
    edit.fields.apply(&mut team)?;
    if let Some(parent) = edit.parent {
        team.parent_id = parent.map(|name| parent_id(&name, &teams)).transpose()?;
    }
    let others = teams.iter().filter(|other| other.id != team.id);
    let has_same_name =
        |other: &&Team| other.slug == team.slug || same_folded(&other.name, &team.name);
    if team.name != old.name
        && let Some(existing) = others.clone().find(has_same_name)
    {
        let message = "Name must be unique for this org".into();
        let error =
            ValidationError { resource: "Team", field: "data", code: "unprocessable", message };
        let is_new = teams.iter().all(|stored| stored.id != team.id);
        return Err(Error::in_conflict(error, Some(Conflict::new(existing, is_new))));
    }
    Hierarchy::of(others.chain([&team])).check(&team)?;
    Ok(team)
}

fn parent_id(name: &TeamName, teams: &[Team]) -> std::result::Result<i64, ValidationError> {
    let (field, found) = match name {
        TeamName::Id(id) => ("parent_team_id", teams.iter().find(|team| team.id == *id)),
        TeamName::Slug(slug) => {
            ("parent_team_slug", teams.iter().find(|team| team.slug.eq_ignore_ascii_case(slug)))
        }
    };
    found.map(|team| team.id).ok_or_else(|| {
        ValidationError::invalid(
            "Team",
            field,
            format!("The field {field} does not name a team of this organization."),
        )
    })
}

/// Finds one of a new team's `maintainers`, who must be in the organization already.
async fn find_maintainer(
    session: &mut Session,
    organization: &Account,
    login: &str,
) -> Result<LinkedAccount> {
    if let Some(person) = find::optional_account(session, login).await?
        && (person.account.id == ADMIN_ID
            || !find::membership_sources(session, organization.id, person.account.id)
                .await?
                .is_empty())
    {
        return Ok(person);
    }
    let message = format!(
        "maintainers has {}, who is not a member of {}.",
        quote(login),
        organization.login()
    );
    Err(ValidationError { resource: "Team", code: "unprocessable", field: "data", message }.into())
}

async fn page_of_teams(
    session: &mut Session,
    query: TeamQuery<'_>,
    window: Window,
) -> Result<Page<TeamWithParent>> {
    let Page { total, items } = session.page_of_teams(query, window).await?;
    let parent_ids: Vec<i64> = items.iter().filter_map(|team| team.parent_id).collect();
    let parents = session.teams(TeamQuery::Ids(&parent_ids)).await?;
    let parents: HashMap<i64, Team> = parents.into_iter().map(|team| (team.id, team)).collect();
    let with_parent = |team: Team| TeamWithParent {
        parent: team.parent_id.and_then(|id| parents.get(&id).cloned()),
        team,
    };
    Ok(Page { total, items: items.into_iter().map(with_parent).collect() })
}

async fn profile(session: &mut Session, team: Team, platform: &Platform) -> Result<TeamProfile> {
    let parent = match team.parent_id {
        Some(id) => Some(find::team(session, &TeamRef::Id(id)).await?),
        None => None,
    };
    let filter =
        MemberFilter { with_suspended: platform.counts_suspended_members, ..Default::default() };
    Ok(TeamProfile {
        parent,
        organization: find::organization(session, &OrgRef::Id(team.organization_id)).await?,
        members: session.members(MembersOf::Team(&team), filter, Window::COUNT_ONLY).await?.total,
        team,
    })
}
