//! The inspector's reads. Unlike GitHub's APIs, they show suspended people too.

use std::collections::HashSet;

use super::error::Result;
use super::users::login;
use super::{Directory, find};
use crate::base::paging::{Page, Window};
use crate::base::search::Search;
use crate::base::text::fold;
use crate::model::{
    Account, AuditEvent, AuditQuery, GroupRecord, HistoryOf, LinkedAccount, Membership, OrgOrTeam,
    Team, Terms, UserRecord,
};
use crate::store::{MemberFilter, MembersOf, Session, TeamQuery, UserKey};

const EVERY_MEMBER: MemberFilter =
    MemberFilter { role: None, inherited: None, with_suspended: true };

/// What a list shows of a team.
pub struct TeamSummary {
    pub team: Team,
    pub group: Option<GroupRecord>,
    pub parent: Option<Team>,
    pub members: i64,
}

pub struct FoundPeople {
    /// Each comes with their groups, even if a suspension hides those from SCIM.
    pub users: Page<(UserRecord, Vec<GroupRecord>)>,
    /// Those without a SCIM user. An empty search finds none of them.
    pub others: Page<LinkedAccount>,
}

impl Directory {
    /// Reads a page of each kind of the people who match, in one scan.
    pub async fn search_people(
        &self,
        search: &Search,
        users: Window,
        others: Window,
    ) -> Result<FoundPeople> {
        let mut session = self.session_for(search).await?;
        let (page, others) = if search.is_empty() {
            (session.page_of_users(users).await?, others.page_of(Vec::new()))
        } else {
            let found = session.find_people(search).await?;
            let ids = |has_scim_user| {
                let found = found.iter().filter(|it| it.has_scim_user == has_scim_user);
                found.map(|it| it.account_id).collect()
            };
            let users = users.page_of(ids(true));
            let others = others.page_of(ids(false));
            (
                Page { total: users.total, items: session.users_of_accounts(&users.items).await? },
                Page { total: others.total, items: session.linked_accounts(&others.items).await? },
            )
        };
        let mut items = Vec::with_capacity(page.items.len());
        for record in page.items {
            let groups = session.groups_of(record.seq).await?;
            items.push((record, groups));
        }
        Ok(FoundPeople { users: Page { total: page.total, items }, others })
    }

    /// Only a search that has words scans.
    async fn session_for(&self, search: &Search) -> Result<Session> {
        Ok(if search.is_empty() {
            self.store.read_consistent().await?
        } else {
            self.store.read_slowly().await?
        })
    }

    pub async fn user_with_groups(
        &self,
        id: &str,
    ) -> Result<Option<(UserRecord, Vec<GroupRecord>)>> {
        let mut session = self.store.read_consistent().await?;
        let Some(record) = session.user(UserKey::Id(id)).await? else { return Ok(None) };
        let groups = session.groups_of(record.seq).await?;
        Ok(Some((record, groups)))
    }

    pub async fn linked_accounts(&self, ids: &[i64]) -> Result<Vec<LinkedAccount>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        Ok(self.store.read().await?.linked_accounts(ids).await?)
    }

    pub async fn account_of_user(&self, id: &str) -> Result<Option<LinkedAccount>> {
        Ok(self.store.read().await?.user(UserKey::Id(id)).await?.map(Into::into))
    }

    /// Finds the account that shows a login, or that has it reserved during a suspension.
    pub async fn login_holder(&self, login: &str) -> Result<Option<LinkedAccount>> {
        Ok(self.store.read().await?.login_holder(login).await?)
    }

    /// Finds the account that has this login, or else the user who has it as `userName` or email.
    pub async fn account_known_as(&self, name: &str) -> Result<Option<LinkedAccount>> {
        let mut session = self.store.read().await?;
        if let Some(holder) = session.login_holder(name).await? {
            return Ok(Some(holder));
        }
        for key in [UserKey::UserName(name), UserKey::Email(name)] {
            if let Some(record) = session.user(key).await? {
                return Ok(Some(record.into()));
            }
        }
        Ok(session.account_with_email(name).await?)
    }

    /// Returns the id of the account that last had a login which nobody has now, if the audit log
    /// knows of one.
    pub async fn former_holder(&self, login: &str) -> Result<Option<i64>> {
        let users = Terms { wanted: vec![fold(login)], unwanted: Vec::new() };
        let query = AuditQuery { users, ..AuditQuery::default() };
        let last_named = self.audit_log(&query, Window::FIRST).await?.pop();
        // A seeded account has no event under its first login.
        match last_named.and_then(|event| event.account_id()) {
            None => Ok(self.store.read_slowly().await?.last_renamed_from(login).await?),
            found => Ok(found),
        }
    }

    /// Returns the login that a `userName` would give, if it gives a valid one.
    pub fn login_for(&self, user_name: &str) -> Option<String> {
        login::from_user_name(user_name, &self.policy.platform).ok()
    }

    pub async fn group_by_id(&self, id: &str) -> Result<Option<GroupRecord>> {
        Ok(self.store.read().await?.group(id).await?)
    }

    /// Reads a page of the groups whose name or ids match.
    pub async fn search_groups_by_words(
        &self,
        search: &Search,
        window: Window,
    ) -> Result<Page<GroupRecord>> {
        let mut groups = self.search_groups("", Window::ALL).await?.items;
        groups.retain(|it| {
            search.matches(
                [&it.display_name, &it.id].into_iter().chain(&it.external_id).map(String::as_str),
            )
        });
        Ok(window.page_of(groups))
    }

    /// Returns a group's teams in every organization, and the number of its members.
    pub async fn group_summary(&self, group: &GroupRecord) -> Result<(Vec<Team>, i64)> {
        let mut session = self.store.read().await?;
        let teams = session.teams(TeamQuery::OfGroup(group.seq)).await?;
        Ok((teams, session.member_count(group.seq, i64::MAX).await?))
    }

    pub async fn group_by_number(&self, number: i64) -> Result<GroupRecord> {
        find::group_by_number(&mut self.store.read().await?, number).await
    }

    /// Reads a page of a group's members who match.
    pub async fn search_group_members(
        &self,
        group: &GroupRecord,
        search: &Search,
        window: Window,
    ) -> Result<Page<LinkedAccount>> {
        let mut session = self.session_for(search).await?;
        if search.is_empty() {
            return Ok(session.member_accounts(group.seq, false, window).await?);
        }
        let found = account_ids(&mut session, search).await?;
        let mut members = session.member_account_ids(group.seq).await?;
        members.retain(|id| found.contains(id));
        let ids = window.page_of(members);
        Ok(Page { total: ids.total, items: session.linked_accounts(&ids.items).await? })
    }

    /// Reads a page of the members of an organization or a team who match.
    pub async fn search_members(
        &self,
        of: OrgOrTeam,
        search: &Search,
        window: Window,
    ) -> Result<Page<Membership>> {
        let mut session = self.session_for(search).await?;
        let team;
        let of = match of {
            OrgOrTeam::Organization(id) => MembersOf::Organization(id),
            OrgOrTeam::Team(id) => {
                team = find::team(&mut session, &find::TeamRef::Id(id)).await?;
                MembersOf::Team(&team)
            }
        };
        if search.is_empty() {
            return Ok(session.members(of, EVERY_MEMBER, window).await?);
        }
        let found = account_ids(&mut session, search).await?;
        Ok(session.members_among(of, &found, window).await?)
    }

    /// Reads a page of the teams that match, in one organization or in all.
    pub async fn search_teams(
        &self,
        organization: Option<&Account>,
        search: &Search,
        window: Window,
    ) -> Result<Page<TeamSummary>> {
        let mut session = self.session_for(search).await?;
        let query = organization.map_or(TeamQuery::All, |it| TeamQuery::OfOrganization(it.id));
        let mut teams = session.teams(query).await?;
        teams.retain(|team| {
            search.matches([
                format!("{0}/{1} {0}/{2}", team.organization, team.name, team.slug).as_str()
            ])
        });
        let Page { total, items: teams } = window.page_of(teams);
        let mut items = Vec::new();
        for team in teams {
            items.push(summarize(&mut session, team).await?);
        }
        Ok(Page { total, items })
    }

    pub async fn team_summary(&self, id: i64) -> Result<TeamSummary> {
        let mut session = self.store.read_consistent().await?;
        let team = find::team(&mut session, &find::TeamRef::Id(id)).await?;
        summarize(&mut session, team).await
    }

    /// Reads the audit events about a person or a group, newest first.
    pub async fn history(&self, of: &HistoryOf, window: Window) -> Result<Vec<AuditEvent>> {
        let query = AuditQuery { subjects: vec![of.clone()], ..AuditQuery::default() };
        self.audit_log(&query, window).await
    }
}

async fn account_ids(session: &mut Session, search: &Search) -> Result<HashSet<i64>> {
    Ok(session.find_people(search).await?.iter().map(|it| it.account_id).collect())
}

async fn summarize(session: &mut Session, team: Team) -> Result<TeamSummary> {
    let group = match team.group_seq {
        Some(seq) => session.group_by_seq(seq).await?,
        None => None,
    };
    let parent = session.teams(TeamQuery::Ids(team.parent_id.as_slice())).await?.pop();
    let members =
        session.members(MembersOf::Team(&team), EVERY_MEMBER, Window::COUNT_ONLY).await?.total;
    Ok(TeamSummary { team, group, parent, members })
}
