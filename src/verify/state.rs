//! What a connector has made of a sandbox.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::base::paging::Window;
use crate::base::search::Search;
use crate::base::text::fold;
use crate::directory::{self, Directory, OrgRef, TeamName, TeamRef};
use crate::model::{GroupRecord, UserRecord};

/// Every scenario that has a sandbox of its own starts from this seed.
pub const SEED: &str = r#"{"organizations": [{"login": "acme", "teams": [{"name": "platform"}]}]}"#;
pub const TEAM: &str = "platform";

pub fn team() -> TeamRef {
    TeamRef::InOrganization(OrgRef::Login("acme".into()), TeamName::Slug(TEAM.into()))
}

/// Keeps only letters and digits, since many connectors turn "Sales EMEA" into "sales-emea".
pub fn group_key(name: &str) -> String {
    fold(name).nfc().filter(|c| c.is_alphanumeric()).collect()
}

/// The users and groups that a sandbox has at one time. The maps hold positions in the two lists.
#[derive(Default)]
pub struct State {
    users: Vec<UserRecord>,
    groups: Vec<GroupRecord>,
    /// The numbers of each user's groups, in the order of `users`.
    groups_of_users: Vec<Vec<i64>>,
    users_by_name: HashMap<String, usize>,
    users_by_account: HashMap<i64, usize>,
    groups_by_key: HashMap<String, Vec<usize>>,
    /// By the group's number. It includes the members whom a suspension hides.
    members: HashMap<i64, Vec<usize>>,
    /// The number of the group that the team is linked to.
    pub linked_group: Option<i64>,
}

impl State {
    pub async fn read(directory: &Directory) -> directory::Result<Self> {
        let users = directory
            .search_people(&Search::new(""), Window::ALL, Window::COUNT_ONLY)
            .await?
            .users
            .items;
        let groups = directory.search_groups("", Window::ALL).await?.items;
        let numbers = |groups: Vec<GroupRecord>| groups.iter().map(|group| group.seq).collect();
        Ok(Self::new(users.into_iter().map(|(user, groups)| (user, numbers(groups))), groups))
    }

    /// Reads a sandbox that was made from [`SEED`].
    pub async fn read_with_team(directory: &Directory) -> directory::Result<Self> {
        let linked_group = directory.team(&team()).await?.group_seq;
        Ok(Self { linked_group, ..Self::read(directory).await? })
    }

    /// Keeps the users and groups whose SCIM id `is_kept`.
    pub fn only(mut self, is_kept: impl Fn(&str) -> bool) -> Self {
        self.groups.retain(|group| is_kept(&group.id));
        let users = self.users.into_iter().zip(self.groups_of_users);
        Self::new(users.filter(|(user, _)| is_kept(&user.id)), self.groups)
    }

    fn new(users: impl Iterator<Item = (UserRecord, Vec<i64>)>, groups: Vec<GroupRecord>) -> Self {
        let mut state = Self { groups, ..Self::default() };
        for (index, group) in state.groups.iter().enumerate() {
            state.groups_by_key.entry(group_key(&group.display_name)).or_default().push(index);
        }
        for (index, (record, groups)) in users.enumerate() {
            state.users_by_name.entry(fold(&record.user.user_name)).or_insert(index);
            state.users_by_account.insert(record.account.id, index);
            for group in &groups {
                state.members.entry(*group).or_default().push(index);
            }
            state.users.push(record);
            state.groups_of_users.push(groups);
        }
        state
    }

    pub fn users(&self) -> &[UserRecord] {
        &self.users
    }

    pub fn groups(&self) -> &[GroupRecord] {
        &self.groups
    }

    pub fn user_named(&self, user_name: &str) -> Option<&UserRecord> {
        self.users.get(*self.users_by_name.get(&fold(user_name))?)
    }

    pub fn user_of_account(&self, account_id: i64) -> Option<&UserRecord> {
        self.users.get(*self.users_by_account.get(&account_id)?)
    }

    /// Returns the groups whose name has the same [`group_key`].
    pub fn groups_named(&self, name: &str) -> Vec<&GroupRecord> {
        let found = self.groups_by_key.get(&group_key(name)).into_iter().flatten();
        found.filter_map(|index| self.groups.get(*index)).collect()
    }

    /// Returns true if anybody is in any group.
    pub fn has_members(&self) -> bool {
        !self.members.is_empty()
    }

    pub fn is_in_a_group(&self, user_name: &str) -> bool {
        let index = self.users_by_name.get(&fold(user_name));
        index.and_then(|it| self.groups_of_users.get(*it)).is_some_and(|it| !it.is_empty())
    }

    /// Returns the members of a group who are not suspended, and so have its access.
    pub fn active_members(&self, group_seq: i64) -> impl Iterator<Item = &UserRecord> {
        let members = self.members.get(&group_seq).into_iter().flatten();
        members.filter_map(|index| self.users.get(*index)).filter(|record| record.user.active)
    }

    pub fn is_in_team(&self, account_id: i64) -> bool {
        let has_account = |seq| self.active_members(seq).any(|it| it.account.id == account_id);
        self.linked_group.is_some_and(has_account)
    }
}
