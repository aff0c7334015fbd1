//! Teams, and the groups that they follow.

use std::collections::HashSet;

use super::audit::{About, Change};
use super::error::{Result, not_found};
use super::instance::Directory;
use crate::base::paging::{Page, Window};
use crate::base::text::quote;
use crate::rules::Reason;
use crate::scim::ResourceType;
use crate::store::{Account, GroupRecord, Linked, Member, Session, Team, TeamQuery};

/// A group with where it is used, and a page of its members.
pub struct GroupUsage {
    pub group: GroupRecord,
    pub teams: Vec<Team>,
    pub members: Page<Linked>,
}

impl Directory {
    pub async fn team(&self, organization: &Account, slug: &str) -> Result<Team> {
        find(&mut self.store.read().await?, organization, slug).await
    }

    pub async fn team_members(&self, team: &Team, window: Window) -> Result<Page<Linked>> {
        match team.group_seq {
            Some(seq) => Ok(self.store.read().await?.member_accounts(seq, true, window).await?),
            None => Ok(Page { total: 0, items: Vec::new() }),
        }
    }

    /// Links a team to the group with this number, or with `None` unlinks it.
    pub async fn link_team(
        &self,
        organization: &Account,
        slug: &str,
        group_seq: Option<i64>,
    ) -> Result<()> {
        let mut change = self.change().await?;
        let team = find(&mut change.session, organization, slug).await?;
        let group = match group_seq {
            Some(seq) => Some(numbered(&mut change.session, seq).await?),
            None => None,
        };
        if team.group_seq != group_seq {
            relink(&mut change, &team, group.as_ref()).await?;
        }
        change.commit().await
    }

    pub async fn group(&self, seq: i64) -> Result<GroupRecord> {
        numbered(&mut self.store.read().await?, seq).await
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
        let group = numbered(&mut session, seq).await?;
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

async fn find(session: &mut Session, organization: &Account, slug: &str) -> Result<Team> {
    let query =
        TeamQuery::Named { organization_id: organization.id, slug: &slug.to_ascii_lowercase() };
    let missing = || format!("{} has no team {}.", organization.login(), quote(slug));
    Ok(session.teams(query).await?.pop().ok_or_else(|| Reason::NotFound.because(missing()))?)
}

async fn numbered(session: &mut Session, seq: i64) -> Result<GroupRecord> {
    session.group_by_seq(seq).await?.ok_or_else(|| not_found(ResourceType::Group, &seq.to_string()))
}

/// Whoever is in both the old group and the new one stays on the team, without an event.
pub(super) async fn relink(
    change: &mut Change,
    team: &Team,
    new: Option<&GroupRecord>,
) -> Result<()> {
    let (mut before, mut after) = (Vec::new(), Vec::new());
    if let Some(seq) = team.group_seq {
        let old = numbered(&mut change.session, seq).await?;
        change.log("external_group.unlink", &[About::Group(&old), About::Team(team)]).await?;
        before = change.session.members(seq).await?;
    }
    if let Some(new) = new {
        change.log("external_group.link", &[About::Group(new), About::Team(team)]).await?;
        after = change.session.members(new.seq).await?;
    }
    for (action, members) in [
        ("team.remove_member", only_in(&before, &after)),
        ("team.add_member", only_in(&after, &before)),
    ] {
        for member in members {
            change.log(action, &[About::from(member), About::Team(team)]).await?;
        }
    }
    change.session.link_team(team.id, new.map(|group| group.seq));
    Ok(())
}

fn only_in<'a>(members: &'a [Member], others: &[Member]) -> Vec<&'a Member> {
    let others: HashSet<i64> = others.iter().map(|member| member.seq).collect();
    members.iter().filter(|member| member.active && !others.contains(&member.seq)).collect()
}
