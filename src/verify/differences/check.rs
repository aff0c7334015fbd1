//! The two sides of a comparison, and what it finds.

use std::collections::{BTreeSet, HashMap};

use super::kind::DifferenceKind;
use crate::base::text::{fold, same_text};
use crate::emulator::activity::Identifier;
use crate::model::{GroupRecord, UserRecord};
use crate::verify::company::{Company, SourceGroup, SourcePerson};
use crate::verify::expectations::GroupNamePattern;
use crate::verify::identities::Identities;
use crate::verify::state::State;

/// One way in which GHES does not match the source, or did not for a while.
#[derive(Clone)]
pub struct StateDifference {
    pub kind: DifferenceKind,
    pub message: String,
    /// The handle of the person whom it is about.
    pub person: Option<String>,
    /// The handle of the group that it is about.
    pub group: Option<String>,
    /// A request is about this difference if it has one of these names.
    pub names: Vec<Identifier>,
    /// The id of the request that did the harm.
    pub request: Option<u64>,
}

/// What a difference keeps from one look to the next: its kind, its person and its group.
pub type DifferenceKey = (DifferenceKind, Option<String>, Option<String>);

impl StateDifference {
    pub fn key(&self) -> DifferenceKey {
        (self.kind, self.person.clone(), self.group.clone())
    }
}

pub struct StateCheck<'a> {
    pub company: &'a Company,
    pub state: &'a State,
    pub identities: &'a Identities,
    pub group_name: &'a GroupNamePattern,
    /// The position of each employee among the company's people, by their folded `userName`.
    by_name: HashMap<String, usize>,
    /// The same, by their handle.
    by_handle: HashMap<&'a str, usize>,
}

impl<'a> StateCheck<'a> {
    pub fn new(
        company: &'a Company,
        state: &'a State,
        identities: &'a Identities,
        group_name: &'a GroupNamePattern,
    ) -> Self {
        let employees = company.people.iter().zip(0..).filter(|(person, _)| !person.has_left);
        let by_name = employees.clone().map(|(it, index)| (fold(&it.user_name), index)).collect();
        let by_handle = employees.map(|(it, index)| (it.handle.as_str(), index)).collect();
        Self { company, state, identities, group_name, by_name, by_handle }
    }

    /// Returns the position of the employee who has the `userName` of this user.
    pub fn employee_of(&self, record: &UserRecord) -> Option<usize> {
        self.by_name.get(&fold(&record.user.user_name)).copied()
    }

    /// Returns the positions of the employees whom the source has in this group.
    pub fn wanted_members(&self, group: &SourceGroup) -> BTreeSet<usize> {
        group.members.iter().filter_map(|it| self.by_handle.get(it.as_str()).copied()).collect()
    }

    /// Returns the user of the account that the person had after the last step.
    pub fn own_user(&self, person: &SourcePerson) -> Option<&'a UserRecord> {
        self.state.user_of_account(self.identities.account(person)?.id)
    }

    /// Returns the group that stood for this one after the last step, if it still exists.
    pub fn own_group(&self, group: &SourceGroup) -> Option<&'a GroupRecord> {
        let known = self.identities.group(group)?;
        self.state.groups().iter().find(|record| record.id == known.id)
    }

    pub fn groups_named_like(&self, group: &SourceGroup) -> Vec<&'a GroupRecord> {
        let name = self.group_name.apply(&group.name);
        let mut records = self.state.groups_named(&name);
        records.retain(|it| {
            !group.needs_exact_name || same_text(&fold(&it.display_name), &fold(&name))
        });
        records
    }

    pub fn about_person(
        &self,
        person: &SourcePerson,
        kind: DifferenceKind,
        message: String,
    ) -> StateDifference {
        let users = [self.state.user_named(&person.user_name), self.own_user(person)];
        let ids = users.into_iter().flatten().map(|record| Identifier::UserId(record.id.clone()));
        let of_source = [
            Identifier::UserName(person.user_name.clone()),
            Identifier::ExternalId(person.id.clone()),
        ];
        let names = ids.chain(of_source).collect();
        StateDifference {
            kind,
            message,
            person: Some(person.handle.clone()),
            group: None,
            names,
            request: None,
        }
    }

    pub fn about_group(
        &self,
        group: &SourceGroup,
        kind: DifferenceKind,
        message: String,
    ) -> StateDifference {
        let records = self.identities.group(group).into_iter().chain(self.groups_named_like(group));
        let ids = records.map(|record| Identifier::GroupId(record.id.clone()));
        let of_source = [
            Identifier::GroupName(self.group_name.apply(&group.name)),
            Identifier::ExternalId(group.id.clone()),
        ];
        let names = ids.chain(of_source).collect();
        StateDifference {
            kind,
            message,
            person: None,
            group: Some(group.handle.clone()),
            names,
            request: None,
        }
    }

    pub fn about_member(
        &self,
        group: &SourceGroup,
        person: &SourcePerson,
        kind: DifferenceKind,
        message: String,
    ) -> StateDifference {
        let mut difference = self.about_group(group, kind, message);
        difference.person = Some(person.handle.clone());
        difference.names.extend(
            self.state.user_named(&person.user_name).map(|it| Identifier::UserId(it.id.clone())),
        );
        difference
    }
}
