//! Finding the people whom a group's file lists as its members.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::base::text::fold;
use crate::rehearsal::input::Group;
use crate::rehearsal::problem::some_of;
use crate::rehearsal::sync::{Attempt, FirstSync};

const NAMED: usize = 5;

/// The keys are folded. A value is `None` if several people have the key.
type ByKey<'s, 'a> = HashMap<String, Option<&'s Attempt<'a>>>;

pub struct PeopleIndex<'s, 'a> {
    sync: &'s FirstSync<'a>,
    /// People by `userName`, then by any other id, and last by email, which they may share.
    indexes: [ByKey<'s, 'a>; 3],
}

impl<'s, 'a> PeopleIndex<'s, 'a> {
    pub fn new(sync: &'s FirstSync<'a>) -> Self {
        let mut indexes = <[ByKey; 3]>::default();
        for attempt in &sync.people {
            let person = attempt.person;
            let ids = person.external_id.iter().chain(&person.other_ids).collect();
            for (index, keys) in indexes.iter_mut().zip([
                vec![&person.user_name],
                ids,
                Vec::from_iter(&person.email),
            ]) {
                for key in keys {
                    let found = index.entry(fold(key)).or_insert(Some(attempt));
                    *found = found.filter(|first| first.is_same(attempt));
                }
            }
        }
        Self { sync, indexes }
    }

    /// Returns the logins of the group's members who get an account, by their folded form.
    pub fn logins_in(&self, group: &Group) -> BTreeMap<String, String> {
        let mut members: Vec<&Attempt> = Vec::new();
        if group.has_everybody {
            members.extend(&self.sync.people);
        }
        members.extend(group.members.iter().filter_map(|ids| self.find(ids)));
        let logins =
            members.into_iter().filter(|it| it.has_account()).filter_map(|it| it.login.clone());
        logins.map(|login| (fold(&login), login)).collect()
    }

    /// Names the members who are not in the file of people, or who could be several of them.
    pub fn remark_on_strangers<'g>(
        &self,
        groups: impl Iterator<Item = &'g Group>,
    ) -> Option<String> {
        let unknown =
            groups.flat_map(|group| &group.members).filter(|ids| self.find(ids).is_none());
        let strangers: BTreeSet<&str> = unknown.filter_map(|ids| Some(&ids.first()?[..])).collect();
        let names = some_of(strangers.iter().copied(), NAMED, strangers.len());
        (!strangers.is_empty()).then(|| {
            format!("These members of linked groups match no single person in the file of people, and so join no team: {names}.")
        })
    }

    fn find(&self, ids: &[String]) -> Option<&'s Attempt<'a>> {
        ids.iter().find_map(|id| self.indexes.iter().find_map(|index| *index.get(&fold(id))?))
    }
}
