//! What a connector has made of a sandbox, and whose account is whose.

use std::collections::HashMap;

use super::company::{Company, SourceGroup, SourcePerson};
use super::expectations::GroupNamePattern;
use crate::base::paging::Window;
use crate::base::search::Search;
use crate::base::text::{fold, same_folded};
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

    /// Compares only letters and digits, since many connectors turn "Sales EMEA" into "sales-emea".
    pub fn groups_named(&self, name: &str) -> Vec<&GroupRecord> {
        let key = |name: &str| fold(name).replace(|c: char| !c.is_alphanumeric(), "");
        let wanted = key(name);
        self.groups.iter().filter(|group| key(&group.display_name) == wanted).collect()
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
    /// The key is the group's id in the source.
    groups: HashMap<String, GroupRecord>,
}

pub struct KnownAccount {
    pub id: i64,
    pub login: String,
}

impl Identities {
    pub fn account(&self, person: &SourcePerson) -> Option<&KnownAccount> {
        self.accounts.get(&person.id)
    }

    pub fn group(&self, group: &SourceGroup) -> Option<&GroupRecord> {
        self.groups.get(&group.id)
    }

    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    pub fn owner<'a>(&self, company: &'a Company, account_id: i64) -> Option<&'a SourcePerson> {
        let owns =
            |person: &&SourcePerson| self.account(person).is_some_and(|it| it.id == account_id);
        company.people.iter().find(owns)
    }

    /// Returns the group of the source that the group with this SCIM id has stood for.
    pub fn source_group<'a>(&self, company: &'a Company, scim_id: &str) -> Option<&'a SourceGroup> {
        company.groups.iter().find(|group| self.group(group).is_some_and(|it| it.id == scim_id))
    }

    pub fn forget(&mut self, person: &SourcePerson) {
        self.accounts.remove(&person.id);
    }

    pub fn set_account(&mut self, person: &SourcePerson, id: i64, login: &str) {
        self.accounts.insert(person.id.clone(), KnownAccount { id, login: login.into() });
    }

    /// Remembers the accounts and groups of a state that has been found right.
    pub fn learn(&mut self, company: &Company, state: &State, group_name: &GroupNamePattern) {
        for person in company.employees() {
            if let Some(record) = state.user_named(&person.user_name).filter(|it| it.user.active) {
                self.set_account(person, record.account.id, record.account.login());
            }
        }
        for leaver in company.people.iter().filter(|person| person.has_left) {
            // A deletion that was accepted leaves no account to come back to.
            if self.account(leaver).is_some_and(|it| state.user_of_account(it.id).is_none()) {
                self.forget(leaver);
            }
        }
        for group in company.current_groups() {
            if let Some(record) = state.groups_named(&group_name.apply(&group.name)).first() {
                self.groups.insert(group.id.clone(), (*record).clone());
            }
        }
    }
}
