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
    /// The members who are not in the file of people, or who could be several of them.
    strangers: BTreeSet<String>,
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
        Self { sync, indexes, strangers: BTreeSet::new() }
    }

    /// Returns the logins of the group's members who get an account, by their folded form.
    pub fn logins_in(&mut self, group: &Group) -> BTreeMap<String, String> {
        let mut members: Vec<&Attempt> = Vec::new();
        if group.has_everybody {
            members.extend(&self.sync.people);
        }
        for ids in &group.members {
            let find = |id: &String| self.indexes.iter().find_map(|index| *index.get(&fold(id))?);
            match ids.iter().find_map(find) {
                Some(attempt) => members.push(attempt),
                None => self.strangers.extend(ids.first().cloned()),
            }
        }
        let logins =
            members.into_iter().filter(|it| it.has_account()).filter_map(|it| it.login.clone());
        logins.map(|login| (fold(&login), login)).collect()
    }

    pub fn remark_on_strangers(&self) -> Option<String> {
        let names = some_of(self.strangers.iter().map(String::as_str), NAMED, self.strangers.len());
        (!self.strangers.is_empty()).then(|| {
            format!("These members of linked groups match no single person in the file of people, and so join no team: {names}.")
        })
    }
}
