//! Changing a team's members by hand.

use crate::base::paging::{Page, Window};
use crate::directory::audit::event::{About, Person};
use crate::directory::audit::membership_events::{Move, log_moves};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::directory::find::{claims_in, person_called, team_by_id};
use crate::directory::instance::Directory;
use crate::model::{Linked, Membership, OrgOrTeam, Team};
use crate::rules::Reason;
use crate::store::{MemberFilter, Session};

impl Directory {
    pub async fn team_members(
        &self,
        team: &Team,
        only: MemberFilter,
        window: Window,
    ) -> Result<Page<Membership>> {
        Ok(self.store.read().await?.team_members(team, only, window).await?)
    }

    /// Returns the member as they now read.
    pub async fn set_team_member(
        &self,
        id: i64,
        login: &str,
        leads: bool,
    ) -> Result<Option<Membership>> {
        let mut change = self.change().await?;
        let team = unlinked(&mut change.session, id, "create or update").await?;
        let person = person_called(&mut change.session, login).await?;
        add_to_team(&mut change, &team, &person, leads).await?;
        let seat = change
            .session
            .team_members(&team, MemberFilter::Account(person.0.id), Window::FIRST)
            .await?
            .items
            .pop();
        change.commit().await.map(|()| seat)
    }

    pub async fn remove_team_member(&self, id: i64, login: &str) -> Result<()> {
        let mut change = self.change().await?;
        let team = unlinked(&mut change.session, id, "remove").await?;
        let (account, scim_id) = person_called(&mut change.session, login).await?;
        if !change
            .session
            .added_by_hand(OrgOrTeam::Team(id), MemberFilter::Account(account.id))
            .await?
            .is_empty()
        {
            log_moves(&mut change, Move::Leave, &[Person::of(&account, &scim_id)], &[team]).await?;
            change.session.remove_by_hand(OrgOrTeam::Team(id), account.id);
        }
        change.commit().await
    }
}

/// One who is not in the organization yet is added to it by hand too.
pub(in crate::directory) async fn add_to_team(
    change: &mut Change,
    team: &Team,
    (account, scim_id): &Linked,
    leads: bool,
) -> Result<()> {
    let person = Person::of(account, scim_id);
    let claims = claims_in(&mut change.session, team.organization_id, account.id).await?;
    match claims.iter().find(|claim| claim.team.as_ref().is_some_and(|(id, _)| *id == team.id)) {
        None => log_moves(change, Move::Join, &[person], std::slice::from_ref(team)).await?,
        Some(claim) if claim.leads == leads => return Ok(()),
        Some(_) => {
            let action = if leads { "team.promote_maintainer" } else { "team.demote_maintainer" };
            change.log(action, &[About::User(person), About::Team(team)])?;
        }
    }
    if claims.is_empty() {
        change
            .session
            .add_by_hand(OrgOrTeam::Organization(team.organization_id), &[(account.id, false)])
            .await?;
    }
    Ok(change.session.add_by_hand(OrgOrTeam::Team(team.id), &[(account.id, leads)]).await?)
}

async fn unlinked(session: &mut Session, id: i64, verb: &str) -> Result<Team> {
    let team = team_by_id(session, id).await?;
    if team.group_seq.is_none() {
        return Ok(team);
    }
    let cause = format!(
        "You cannot {verb} members for an external group backed team since they are managed by the identity provider."
    );
    Err(Reason::Forbidden.because(cause).into())
}
