//! Whose account is whose.

use std::collections::HashMap;

use super::company::{Company, SourceGroup, SourcePerson};
use super::expectations::GroupNamePattern;
use super::state::State;
use crate::model::GroupRecord;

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
        if self.accounts.is_empty() {
            return None;
        }
        let owns =
            |person: &&SourcePerson| self.account(person).is_some_and(|it| it.id == account_id);
        company.people.iter().find(owns)
    }

    /// Returns the group of the source that the group with this SCIM id has stood for.
    pub fn source_group<'a>(&self, company: &'a Company, scim_id: &str) -> Option<&'a SourceGroup> {
        if self.groups.is_empty() {
            return None;
        }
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
