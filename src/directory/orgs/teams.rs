//! Making, changing and deleting teams.

use super::group_link;
use super::team_members::add_to_team;
use super::team_rules::{self, CLOSED, TeamFields};
use crate::base::paging::Window;
use crate::base::text::{quote, same_folded};
use crate::directory::audit::event::{About, Person};
use crate::directory::audit::membership_events::{Move, log_moves};
use crate::directory::change::Change;
use crate::directory::error::{Result, ValidationError};
use crate::directory::find::{claims_in, going_by, organization_by_id, team_by_id};
use crate::directory::instance::Directory;
use crate::model::{ADMIN_ID, Account, Linked, OrgOrTeam, Team};
use crate::scim::render::Meta;
use crate::store::{MemberFilter, Session, TeamQuery};

/// Each takes several queries, under the write lock.
const MAX_MAINTAINERS: usize = 100;

/// How a request names a team inside its organization.
pub enum TeamName {
    Id(i64),
    Slug(String),
}

#[derive(Default)]
pub struct TeamEdit {
    pub fields: TeamFields,
    pub parent: Option<Option<TeamName>>,
}

/// A team with what its full form shows.
pub struct TeamProfile {
    pub team: Team,
    pub parent: Option<Team>,
    pub organization: Account,
    pub members: i64,
}

impl Directory {
    pub async fn teams(&self, query: TeamQuery<'_>) -> Result<Vec<Team>> {
        Ok(self.store.read().await?.teams(query).await?)
    }

    pub async fn team_profile(&self, id: i64) -> Result<TeamProfile> {
        profile(&mut self.store.snapshot().await?, id).await
    }

    /// Its creator becomes a maintainer unasked, as on GHES.
    pub async fn create_team(
        &self,
        organization_id: i64,
        edit: TeamEdit,
        maintainers: &[String],
    ) -> Result<TeamProfile> {
        if maintainers.len() > MAX_MAINTAINERS {
            let message = format!(
                "maintainers has more than {MAX_MAINTAINERS} logins, which is ghes-scim's limit. Add the rest one by one."
            );
            return Err(ValidationError::invalid("Team", "maintainers", message).into());
        }
        let mut change = self.change().await?;
        let organization = organization_by_id(&mut change.session, organization_id).await?;
        let mut blank = team_rules::new(
            change.session.next_team_id().await?,
            &organization,
            Meta::new(&change.now),
        );
        if let Some(Some(_)) = edit.parent {
            blank.privacy = CLOSED.into();
        }
        let team = edited(&mut change.session, &blank, edit).await?;
        let mut people = Vec::from_iter(change.session.account_by_id(ADMIN_ID).await?);
        for login in maintainers {
            people.push(maintainer(&mut change.session, &organization, login).await?);
        }
        change.session.insert_teams(std::slice::from_ref(&team)).await?;
        change.log("team.create", &[About::Team(&team)])?;
        for person in &people {
            add_to_team(&mut change, &team, person, true).await?;
        }
        finish(change, team.id).await
    }

    pub async fn update_team(&self, id: i64, edit: TeamEdit) -> Result<TeamProfile> {
        let mut change = self.change().await?;
        let old = team_by_id(&mut change.session, id).await?;
        let mut team = edited(&mut change.session, &old, edit).await?;
        if team != old {
            team.meta.last_modified = change.now.clone();
            change.session.update_team(&team);
        }
        for (action, has_changed) in [
            ("team.rename", team.name != old.name),
            ("team.change_privacy", team.privacy != old.privacy),
            ("team.change_parent_team", team.parent_id != old.parent_id),
        ] {
            if has_changed {
                change.log(action, &[About::Team(&team)])?;
            }
        }
        finish(change, id).await
    }

    /// Its descendants go with it.
    pub async fn delete_team(&self, team: &Team) -> Result<()> {
        let mut moving = self.members_of(&[team.group_seq]).await?;
        let seats = self
            .store
            .read()
            .await?
            .added_by_hand(OrgOrTeam::Team(team.id), MemberFilter::All)
            .await?;
        moving.account_ids = seats.into_iter().map(|seat| seat.account.id).collect();
        let mut change = self.change_moving(moving).await?;
        let mut doomed = vec![team_by_id(&mut change.session, team.id).await?];
        let mut searched = 0;
        while let Some(parent) = doomed.get(searched).map(|team| team.id) {
            doomed.extend(change.session.teams(TeamQuery::OfParent(parent)).await?);
            searched += 1;
            change.limit.check_descendants(doomed.len() - 1, 0)?;
        }
        let (own_id, mut leaving) = (team.id, 0);
        for team in doomed.iter().rev() {
            group_link::relink(&mut change, std::slice::from_ref(team), None).await?;
            let seats =
                change.session.added_by_hand(OrgOrTeam::Team(team.id), MemberFilter::All).await?;
            leaving += seats.len();
            change.limit.check(0, leaving)?;
            if team.id != own_id {
                change.limit.check_descendants(0, leaving)?;
            }
            let people: Vec<Person> =
                seats.iter().map(|seat| Person::of(&seat.account, &seat.scim_id)).collect();
            log_moves(&mut change, Move::Leave, &people, std::slice::from_ref(team)).await?;
            change.session.delete_team(team.id);
            change.log("team.destroy", &[About::Team(team)])?;
        }
        change.commit().await
    }
}

async fn edited(session: &mut Session, old: &Team, edit: TeamEdit) -> Result<Team> {
    let others = session.teams(TeamQuery::OfOrganization(old.organization_id)).await?;
    let mut team = old.clone();
    edit.fields.apply(&mut team)?;
    if let Some(parent) = edit.parent {
        team.parent_id = parent.map(|name| parent_id(&name, &others)).transpose()?;
    }
    let is_twin = |other: &Team| {
        other.id != team.id && (other.slug == team.slug || same_folded(&other.name, &team.name))
    };
    if team.name != old.name && others.iter().any(is_twin) {
        let message = "Name must be unique for this org".into();
        return Err(ValidationError {
            resource: "Team",
            field: "data",
            code: "unprocessable",
            message,
        }
        .into());
    }
    team_rules::check_place(&team, &others)?;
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
            format!("{field} names no team of this organization."),
        )
    })
}

async fn maintainer(session: &mut Session, organization: &Account, login: &str) -> Result<Linked> {
    if let Some(person) = going_by(session, login).await?
        && (person.0.id == ADMIN_ID
            || !claims_in(session, organization.id, person.0.id).await?.is_empty())
    {
        return Ok(person);
    }
    let message =
        format!("maintainers has {}, who is no member of {}.", quote(login), organization.login());
    Err(ValidationError::invalid("Team", "maintainers", message).into())
}

async fn finish(mut change: Change, id: i64) -> Result<TeamProfile> {
    let profile = profile(&mut change.session, id).await?;
    change.commit().await.map(|()| profile)
}

async fn profile(session: &mut Session, id: i64) -> Result<TeamProfile> {
    let team = team_by_id(session, id).await?;
    let parent = match team.parent_id {
        Some(id) => Some(team_by_id(session, id).await?),
        None => None,
    };
    Ok(TeamProfile {
        parent,
        organization: organization_by_id(session, team.organization_id).await?,
        members: session
            .team_members(&team, MemberFilter::All, Window { offset: 0, limit: 0 })
            .await?
            .total,
        team,
    })
}
