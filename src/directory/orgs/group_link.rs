//! Teams that follow groups.

use std::collections::HashSet;

use crate::base::paging::{Page, Window};
use crate::directory::audit::event::About;
use crate::directory::audit::membership_events::{Move, active, log_moves};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::directory::find::{group_by_number, team_by_id};
use crate::directory::instance::Directory;
use crate::directory::known::Moving;
use crate::model::{GroupRecord, Linked, Team};
use crate::rules::Reason;
use crate::store::{Session, TeamQuery};

/// A group with where it is used, and a page of its members.
pub struct GroupUsage {
    pub group: GroupRecord,
    pub teams: Vec<Team>,
    pub members: Page<Linked>,
}

impl Directory {
    /// GHES refuses even to answer this for a team with members who were added by hand.
    pub async fn group_of(&self, team: &Team) -> Result<Option<GroupRecord>> {
        let mut session = self.store.read().await?;
        match team.group_seq {
            Some(seq) => Ok(session.group_by_seq(seq).await?),
            None => refuse_explicit_members(&mut session, team).await.map(|()| None),
        }
    }

    /// Links a team to the group with this number, or with `None` unlinks it.
    pub async fn link_team(&self, team: &Team, group_seq: Option<i64>) -> Result<()> {
        let id = team.id;
        let mut change =
            self.change_moving(self.members_of(&[team.group_seq, group_seq]).await?).await?;
        let session = &mut change.session;
        let team = team_by_id(session, id).await?;
        let mut group = None;
        if let Some(seq) = group_seq {
            group = Some(group_by_number(session, seq).await?);
            refuse_explicit_members(session, &team).await?;
            if team.parent_id.is_some() || !session.teams(TeamQuery::OfParent(id)).await?.is_empty()
            {
                let cause = "This team cannot be externally managed since it is nested: it has a parent or a child team.";
                return Err(Reason::InvalidValue.because(cause).into());
            }
        }
        relink(&mut change, &[team], group.as_ref()).await?;
        change.commit().await
    }

    /// Those who are in one of these groups, and not in two.
    pub(in crate::directory) async fn members_of(&self, groups: &[Option<i64>]) -> Result<Moving> {
        let mut seqs = HashSet::new();
        for group in groups.iter().flatten() {
            seqs = &seqs ^ &self.store.read().await?.member_seqs(*group).await?;
        }
        Ok(Moving { user_seqs: Vec::from_iter(seqs), ..Moving::default() })
    }

    pub async fn search_groups(&self, text: &str, window: Window) -> Result<Page<GroupRecord>> {
        Ok(self.store.read().await?.search_groups(text, window).await?)
    }

    pub async fn group_usage(
        &self,
        seq: i64,
        only_active: bool,
        window: Window,
    ) -> Result<GroupUsage> {
        let mut session = self.store.snapshot().await?;
        let group = group_by_number(&mut session, seq).await?;
        let teams = session.teams(TeamQuery::OfGroup(group.seq)).await?;
        let members = session.member_accounts(group.seq, only_active, window).await?;
        Ok(GroupUsage { group, teams, members })
    }

    /// The teams of a group, and how many members it stores, suspended ones included.
    pub async fn group_summary(&self, group: &GroupRecord) -> Result<(Vec<Team>, i64)> {
        let mut session = self.store.read().await?;
        let teams = session.teams(TeamQuery::OfGroup(group.seq)).await?;
        Ok((teams, session.member_count(group.seq, i64::MAX).await?))
    }
}

async fn refuse_explicit_members(session: &mut Session, team: &Team) -> Result<()> {
    match session.someone_added_by_hand(team.id).await? {
        Some(login) => Err(Reason::InvalidValue
            .because("This team cannot be externally managed since it has explicit members.")
            .with_hint(format!(
                "first remove those who were added by hand, such as {login}; a team's creator is one"
            ))
            .into()),
        None => Ok(()),
    }
}

/// The teams must follow the same group now, or none. Whoever is in both the old group and the new
/// one stays on them, without an event.
pub(in crate::directory) async fn relink(
    change: &mut Change,
    teams: &[Team],
    new: Option<&GroupRecord>,
) -> Result<()> {
    let group_seq = new.map(|group| group.seq);
    let old = match teams.first().map(|team| team.group_seq).filter(|old| *old != group_seq) {
        Some(Some(seq)) => Some(group_by_number(&mut change.session, seq).await?),
        Some(None) => None,
        None => return Ok(()),
    };
    let before = log_links(change, "external_group.unlink", old.as_ref(), teams).await?;
    let after = log_links(change, "external_group.link", new, teams).await?;
    change.limit.check(0, before.symmetric_difference(&after).count())?;
    for (direction, seqs) in [(Move::Leave, &before - &after), (Move::Join, &after - &before)] {
        let members = change.known.members(&mut change.session, &Vec::from_iter(seqs)).await?;
        log_moves(change, direction, &active(&members), teams).await?;
    }
    teams.iter().for_each(|team| change.session.update_team(&Team { group_seq, ..team.clone() }));
    Ok(())
}

/// Returns the numbers of the group's members.
async fn log_links(
    change: &mut Change,
    action: &'static str,
    group: Option<&GroupRecord>,
    teams: &[Team],
) -> Result<HashSet<i64>> {
    let Some(group) = group else { return Ok(HashSet::new()) };
    for team in teams {
        change.log(action, &[About::Group(group), About::Team(team)])?;
    }
    Ok(change.session.member_seqs(group.seq).await?)
}
