//! Reading a team's members, and changing its direct ones.

use super::org_members::check_new_member;
use crate::base::paging::{Page, Window};
use crate::directory::Directory;
use crate::directory::audit::event::{About, AuditedClient};
use crate::directory::audit::membership_events::{Direction, log_team_changes};
use crate::directory::change::Change;
use crate::directory::effect::{Effect, Written};
use crate::directory::error::{Error, Result, ValidationError};
use crate::directory::find::{self, TeamRef};
use crate::model::{
    Action, DirectMember, LinkedAccount, MemberRole, Membership, MembershipSource, OrgOrTeam, Team,
};
use crate::rules::{Findings, Reason, Rule};
use crate::store::{MemberFilter, MembersOf, Session};

/// What happens to somebody who is added to a team, but is not in its organization.
#[derive(Clone, Copy)]
pub enum Outsider {
    Joins,
    IsRefused,
}

impl Directory {
    /// Returns the team, and a page of its members or of those with `role`.
    pub async fn team_members(
        &self,
        team: &TeamRef,
        role: Option<MemberRole>,
        window: Window,
    ) -> Result<(Team, Page<Membership>)> {
        let mut session = self.store.read_consistent().await?;
        let team = find::team(&mut session, team).await?;
        let filter = MemberFilter { role, ..Default::default() };
        let members = session.members(MembersOf::Team(&team), filter, window).await?;
        Ok((team, members))
    }

    /// Returns the team, and the membership of the account with this login.
    pub async fn team_membership(&self, team: &TeamRef, login: &str) -> Result<(Team, Membership)> {
        let mut session = self.store.read_consistent().await?;
        let team = find::team(&mut session, team).await?;
        let person = find::account(&mut session, login).await?;
        let membership = membership(&mut session, &team, &person).await?;
        Ok((team, membership))
    }

    /// Makes a person a direct member, and returns the team and the membership.
    pub async fn set_team_member(
        &self,
        team: &TeamRef,
        login: &str,
        role: MemberRole,
        outsider: Outsider,
        client: &AuditedClient,
        findings: &Findings,
    ) -> Result<Written<(Team, Membership)>> {
        let mut change = Change::begin(&self.store, client).await?;
        let team = find::team(&mut change.tx, team).await?;
        refuse_if_linked(&team, "create or update")?;
        let person = find::person(&mut change.tx, login).await?;
        let sources =
            find::membership_sources(&mut change.tx, team.organization_id, person.account.id)
                .await?;
        if sources.is_empty() {
            check_outsider(&person, &team, outsider, findings)?;
        }
        if direct_role(&sources, &team).is_none() {
            check_new_member(&person, "path", findings);
        }
        findings.ensure_none_denied()?;
        let effect = add_to_team(&mut change, &team, &person, role).await?;
        let membership = membership(&mut change.tx, &team, &person).await?;
        change.commit().await?;
        Ok(effect.returning((team, membership)))
    }

    /// Removes a direct member. It does nothing if the person is not one.
    pub async fn remove_team_member(
        &self,
        team: &TeamRef,
        login: &str,
        client: &AuditedClient,
    ) -> Result<Written> {
        let mut change = Change::begin(&self.store, client).await?;
        let team = find::team(&mut change.tx, team).await?;
        refuse_if_linked(&team, "remove")?;
        let person = find::person(&mut change.tx, login).await?;
        let sources = change.tx.membership_sources(person.account.id).await?;
        if direct_role(&sources, &team).is_none() {
            return Ok(Effect::unchanged(&team).returning(()));
        }
        let effect = Effect::member_removed(&team, &person.account);
        change.tx.remove_direct_member(OrgOrTeam::Team(team.id), person.account.id).await?;
        log_team_changes(&mut change, Direction::Leave, &[(&person).into()], &[team]).await?;
        change.commit().await?;
        Ok(effect.returning(()))
    }
}

/// Makes a person a direct member of a team. If they are not in its organization yet, they become a
/// direct member of that too.
pub async fn add_to_team(
    change: &mut Change,
    team: &Team,
    person: &LinkedAccount,
    role: MemberRole,
) -> Result<Effect> {
    let account_id = person.account.id;
    let sources =
        find::membership_sources(&mut change.tx, team.organization_id, account_id).await?;
    let effect = match direct_role(&sources, team) {
        None => {
            log_team_changes(change, Direction::Join, &[person.into()], std::slice::from_ref(team))
                .await?;
            Effect::member_added(team, &person.account)
        }
        Some(old_role) if old_role == role => {
            return Ok(Effect::already_member(team, &person.account));
        }
        Some(old_role) => {
            let action = match role {
                MemberRole::Admin => Action::TeamPromoteMaintainer,
                MemberRole::Member => Action::TeamDemoteMaintainer,
            };
            change.log(action, &[About::user(person), About::Team(team)]).await?;
            Effect::role_changed(team, old_role.name("maintainer"), role.name("maintainer"))
        }
    };
    if sources.is_empty() {
        let member = DirectMember { account_id, role: MemberRole::Member };
        change
            .tx
            .add_direct_members(OrgOrTeam::Organization(team.organization_id), &[member])
            .await?;
    }
    let member = DirectMember { account_id, role };
    change.tx.add_direct_members(OrgOrTeam::Team(team.id), &[member]).await?;
    Ok(effect)
}

fn check_outsider(
    person: &LinkedAccount,
    team: &Team,
    outsider: Outsider,
    findings: &Findings,
) -> Result<()> {
    let login = person.account.login();
    let organization = &team.organization;
    if let Outsider::IsRefused = outsider {
        let message = format!("{login} is not a member of {organization}. Add them to it first.");
        let error = ValidationError::invalid("TeamMember", "user", message);
        return Err(ValidationError { code: "unaffiliated", ..error }.into());
    }
    let problem = format_args!("refers to the user {login}, who is not a member of {organization}");
    findings.record(Rule::TeamOutsider, "path", problem);
    Ok(())
}

/// Returns the role that a person has on an unlinked team, if they are a direct member of it.
fn direct_role(sources: &[MembershipSource], team: &Team) -> Option<MemberRole> {
    let is_team =
        |source: &&MembershipSource| matches!(source.team, Some((id, _)) if id == team.id);
    sources.iter().find(is_team).map(|source| source.role)
}

async fn membership(
    session: &mut Session,
    team: &Team,
    person: &LinkedAccount,
) -> Result<Membership> {
    let found = session.member(MembersOf::Team(team), person.account.id).await?;
    found.ok_or_else(|| Error::Missing("that account is not on the team".into()))
}

fn refuse_if_linked(team: &Team, verb: &str) -> Result<()> {
    if team.group_seq.is_none() {
        return Ok(());
    }
    let cause = format!(
        "You cannot {verb} members for an external group backed team since they are managed by the identity provider."
    );
    Err(Reason::Forbidden.because(cause).into())
}
