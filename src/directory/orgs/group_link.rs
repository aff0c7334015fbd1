//! The link from a team to a group, which makes the group's active users the team's members.

use std::collections::HashSet;

use crate::base::paging::{Page, Window};
use crate::directory::Directory;
use crate::directory::audit::event::{About, AuditedClient};
use crate::directory::audit::membership_events::{Direction, active, log_team_changes};
use crate::directory::change::Change;
use crate::directory::effect::{Effect, Written};
use crate::directory::error::Result;
use crate::directory::find::{self, OrgRef, TeamRef};
use crate::directory::policy::Policy;
use crate::model::{Action, GroupRecord, LinkedAccount, Team};
use crate::rules::Reason;
use crate::store::{Session, TeamQuery};

/// A group, with the teams that are linked to it and a page of its members.
pub struct GroupUsage {
    pub group: GroupRecord,
    pub teams: Vec<Team>,
    pub members: Page<LinkedAccount>,
}

impl Directory {
    /// Returns the group that a team is linked to. As on GHES, even this read is refused for a team
    /// that has direct members.
    pub async fn group_of(&self, team: &TeamRef) -> Result<Option<GroupRecord>> {
        let mut session = self.store.read_consistent().await?;
        let team = find::team(&mut session, team).await?;
        match team.group_seq {
            Some(seq) => Ok(session.group_by_seq(seq).await?),
            None => refuse_direct_members(&mut session, &team).await.map(|()| None),
        }
    }

    /// Links a team to the group with this number. Returns the group as the team's organization
    /// sees it.
    pub async fn link_team(
        &self,
        team: &TeamRef,
        number: i64,
        window: Window,
        client: &AuditedClient,
    ) -> Result<Written<GroupUsage>> {
        let mut change = Change::begin(&self.store, client).await?;
        let team = find::team(&mut change.tx, team).await?;
        let group = find::group_by_number(&mut change.tx, number).await?;
        refuse_direct_members(&mut change.tx, &team).await?;
        if team.parent_id.is_some()
            || !change.tx.teams(TeamQuery::OfParent(team.id)).await?.is_empty()
        {
            let cause = "This team cannot be externally managed since it is nested: it has a parent or a child team.";
            return Err(Reason::InvalidValue.because(cause).into());
        }
        let effect = if team.group_seq == Some(group.seq) {
            Effect::unchanged(&team)
        } else {
            Effect::member_added(&team, &group)
        };
        relink(&mut change, std::slice::from_ref(&team), Some(&group), &self.policy).await?;
        let usage = usage_in(&mut change.tx, team.organization_id, group, window).await?;
        change.commit().await?;
        Ok(effect.returning(usage))
    }

    pub async fn unlink_team(&self, team: &TeamRef, client: &AuditedClient) -> Result<Written> {
        let mut change = Change::begin(&self.store, client).await?;
        let team = find::team(&mut change.tx, team).await?;
        let effect = match team.group_seq {
            Some(seq) => {
                Effect::member_removed(&team, &find::group_by_number(&mut change.tx, seq).await?)
            }
            None => Effect::unchanged(&team),
        };
        relink(&mut change, &[team], None, &self.policy).await?;
        change.commit().await?;
        Ok(effect.returning(()))
    }

    /// Reads a page of the groups that have `text` in their name.
    pub async fn search_groups(&self, text: &str, window: Window) -> Result<Page<GroupRecord>> {
        Ok(self.store.read().await?.search_groups(text, window).await?)
    }

    /// Reads a group as an organization sees it: with its own teams, and the active members.
    pub async fn group_in_organization(
        &self,
        organization: &OrgRef,
        number: i64,
        window: Window,
    ) -> Result<GroupUsage> {
        let mut session = self.store.read_consistent().await?;
        let organization = find::organization(&mut session, organization).await?;
        let group = find::group_by_number(&mut session, number).await?;
        usage_in(&mut session, organization.id, group, window).await
    }
}

async fn usage_in(
    session: &mut Session,
    organization_id: i64,
    group: GroupRecord,
    window: Window,
) -> Result<GroupUsage> {
    let mut teams = session.teams(TeamQuery::OfGroup(group.seq)).await?;
    teams.retain(|team| team.organization_id == organization_id);
    let members = session.member_accounts(group.seq, true, window).await?;
    Ok(GroupUsage { group, teams, members })
}

async fn refuse_direct_members(session: &mut Session, team: &Team) -> Result<()> {
    match session.any_direct_member(team.id).await? {
        Some(login) => Err(Reason::InvalidValue
            .because("This team cannot be externally managed since it has explicit members.")
            .with_hint(format!(
                "first remove the members who were added manually, such as {login}; the team's creator counts as one of them"
            ))
            .into()),
        None => Ok(()),
    }
}

/// Links the teams to the group `new`, or with `None` unlinks them. They must all be linked to the
/// same group now, or to none. A user who is in both groups stays on them, and gets no event.
pub async fn relink(
    change: &mut Change,
    teams: &[Team],
    new: Option<&GroupRecord>,
    policy: &Policy,
) -> Result<()> {
    let group_seq = new.map(|group| group.seq);
    let Some(first) = teams.first().filter(|team| team.group_seq != group_seq) else {
        return Ok(());
    };
    let mut before = HashSet::new();
    if let Some(seq) = first.group_seq {
        let old = find::group_by_number(&mut change.tx, seq).await?;
        before = change.tx.member_seqs(seq).await?;
        log_for_each(change, Action::ExternalGroupUnlink, &old, teams).await?;
    }
    let mut after = HashSet::new();
    if let Some(new) = new {
        after = change.tx.member_seqs(new.seq).await?;
        log_for_each(change, Action::ExternalGroupLink, new, teams).await?;
    }
    policy.check_member_changes(before.symmetric_difference(&after).count())?;

    for team in teams {
        change.tx.update_team(&Team { group_seq, ..team.clone() }).await?;
    }
    let leaving = change.tx.members_by_seq(&before - &after).await?;
    log_team_changes(change, Direction::Leave, &active(&leaving), teams).await?;
    let joining = change.tx.members_by_seq(&after - &before).await?;
    log_team_changes(change, Direction::Join, &active(&joining), teams).await
}

async fn log_for_each(
    change: &mut Change,
    action: Action,
    group: &GroupRecord,
    teams: &[Team],
) -> Result<()> {
    for team in teams {
        change.log(action, &[About::Group(group), About::Team(team)]).await?;
    }
    Ok(())
}
