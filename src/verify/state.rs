//! What a connector has made of a sandbox, and whose account is whose.

use std::collections::HashMap;

use super::company::{Company, SourceGroup, SourcePerson};
use crate::base::paging::Window;
use crate::base::search::Search;
use crate::base::text::same_folded;
use crate::directory::{self, Directory, OrgRef, TeamName, TeamRef};
use crate::model::{GroupRecord, UserRecord};

/// Every scenario starts from this seed.
pub const SEED: &str = r#"{"organizations": [{"login": "acme", "teams": [{"name": "platform"}]}]}"#;
pub const TEAM: &str = "platform";

pub fn team() -> TeamRef {
    TeamRef::InOrganization(OrgRef::Login("acme".into()), TeamName::Slug(TEAM.into()))
}

/// The users and groups that a sandbox has after a run.
pub struct State {
    /// Each user comes with their groups, including those that a suspension hides.
    pub users: Vec<(UserRecord, Vec<GroupRecord>)>,
    pub groups: Vec<GroupRecord>,
    /// The number of the group that the team is linked to.
    pub linked_group: Option<i64>,
}

impl State {
    pub async fn read(directory: &Directory) -> directory::Result<Self> {
        Ok(Self {
            users: directory.search_users(&Search::new(""), Window::ALL).await?.items,
            groups: directory.search_groups("", Window::ALL).await?.items,
            linked_group: directory.team(&team()).await?.group_seq,
        })
    }

    pub fn records(&self) -> impl Iterator<Item = &UserRecord> {
        self.users.iter().map(|(record, _)| record)
    }

    pub fn user_named(&self, user_name: &str) -> Option<&UserRecord> {
        self.records().find(|record| same_folded(&record.user.user_name, user_name))
    }

    pub fn user_of_account(&self, account_id: i64) -> Option<&UserRecord> {
        self.records().find(|record| record.account.id == account_id)
    }

    pub fn groups_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a GroupRecord> {
        self.groups.iter().filter(move |group| same_folded(&group.display_name, name))
    }

    /// Returns the members of a group who are not suspended, and so have its access.
    pub fn active_members(&self, group_seq: i64) -> impl Iterator<Item = &UserRecord> {
        let is_member = move |groups: &[GroupRecord]| groups.iter().any(|it| it.seq == group_seq);
        let members = self.users.iter().filter(move |(_, groups)| is_member(groups));
        members.map(|(record, _)| record).filter(|record| record.user.active)
    }

    pub fn is_in_team(&self, account_id: i64) -> bool {
        let has_account = |seq| self.active_members(seq).any(|it| it.account.id == account_id);
        self.linked_group.is_some_and(has_account)
    }
}

/// Which account each person has, and which SCIM group each group is. They are first found by name,
/// and must then stay the same. A connector's `externalId`s play no part.
#[derive(Default)]
pub struct Identities {
    /// The key is the person's id in the source.
    accounts: HashMap<String, KnownAccount>,
    /// The key is the group's id in the source, and the value is its number.
    groups: HashMap<String, i64>,
}

pub struct KnownAccount {
    pub id: i64,
    pub login: String,
}

impl Identities {
    pub fn account(&self, person: &SourcePerson) -> Option<&KnownAccount> {
        self.accounts.get(&person.id)
    }

    pub fn group(&self, group: &SourceGroup) -> Option<i64> {
        self.groups.get(&group.id).copied()
    }

    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    pub fn owner<'a>(&self, company: &'a Company, account_id: i64) -> Option<&'a SourcePerson> {
        let owns =
            |person: &&SourcePerson| self.account(person).is_some_and(|it| it.id == account_id);
        company.people.iter().find(owns)
    }

    pub fn set_account(&mut self, person: &SourcePerson, id: i64, login: &str) {
        self.accounts.insert(person.id.clone(), KnownAccount { id, login: login.into() });
    }

    /// Remembers the accounts and groups of a state that has been found right.
    pub fn learn(&mut self, company: &Company, state: &State) {
        for person in company.employees() {
            if let Some(record) = state.user_named(&person.user_name).filter(|it| it.user.active) {
                self.set_account(person, record.account.id, record.account.login());
            }
        }
        for group in company.groups.iter().filter(|group| !group.is_removed) {
            if let Some(record) = state.groups_named(&group.name).next() {
                self.groups.insert(group.id.clone(), record.seq);
            }
        }
    }
}
