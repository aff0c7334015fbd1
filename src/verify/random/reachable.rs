//! Which histories are fair. A correct connector must be able to finish each step in one run, in
//! whatever order it works, and even if it reads GHES only before its first write.

use std::collections::{HashMap, HashSet};

use crate::base::text::fold;
use crate::directory::DryRun;
use crate::model::Platform;
use crate::verify::company::{Company, SourcePerson};
use crate::verify::edit::Edit;

/// The company between two steps, with what GHES may still hold of its past.
#[derive(Clone, Default)]
pub struct Reachable {
    pub company: Company,
    /// The logins and emails that GHES may have for each person, and the names for each group, by id.
    held: HashMap<String, HashSet<String>>,
    /// The ids of the groups that each person was in when they were last employed.
    memberships: HashMap<String, HashSet<String>>,
}

impl Reachable {
    /// Returns the state after a step, unless the step is not fair.
    pub fn after(&self, edits: &[Edit], platform: &Platform) -> Option<Self> {
        let mut next = self.clone();
        for edit in edits {
            next.company.apply(*edit)?;
        }
        // A careful connector refuses a source that is empty, or from which many people have vanished.
        next.company.employees().next()?;
        let has_left = |person: &&SourcePerson| {
            next.company.person(&person.handle).is_some_and(|it| it.has_left)
        };
        if self.company.employees().filter(has_left).count()
            > (self.company.employees().count() / 3).max(1)
        {
            return None;
        }

        let mut current = HashMap::new();
        for person in &next.company.people {
            // What becomes of somebody who has an account and gets a name that is refused is not defined.
            if person.is_refused
                && self.company.person(&person.handle).is_some_and(|it| !it.is_refused)
            {
                return None;
            }
            let names = names_of(person, platform)?;
            next.held.entry(person.id.clone()).or_default().extend(names.clone());
            if !person.has_left {
                current.insert(person.id.clone(), names);
            }
        }
        for group in &next.company.groups {
            let names = HashSet::from([format!("group {}", fold(&group.name))]);
            next.held.entry(group.id.clone()).or_default().extend(names.clone());
            if !group.is_removed {
                current.insert(group.id.clone(), names);
            }
        }
        // A name that passes on within one step would have to be given up first.
        let mut all = HashSet::new();
        if !next.held.values().flatten().all(|name| all.insert(name)) {
            return None;
        }
        // Once the step is over, GHES has only the current names of those who are still in the source.
        for (id, names) in current {
            next.held.insert(id, names);
        }

        for person in next.company.employees() {
            let groups = next.company.groups.iter().filter(|group| group.has(person));
            let now: HashSet<String> = groups.map(|group| group.id.clone()).collect();
            let is_rehire =
                self.company.person(&person.handle).is_some_and(|earlier| earlier.has_left);
            // GHES hides a suspended user's groups, so a connector cannot know of one to remove.
            if is_rehire
                && self.memberships.get(&person.id).is_some_and(|hidden| !hidden.is_subset(&now))
            {
                return None;
            }
            next.memberships.insert(person.id.clone(), now);
        }
        Some(next)
    }
}

pub fn is_fair(history: &[Vec<Edit>], platform: &Platform) -> bool {
    history
        .iter()
        .try_fold(Reachable::default(), |state, edits| state.after(edits, platform))
        .is_some()
}

/// Returns `None` if GHES and the history disagree on whether the `userName` is refused.
fn names_of(person: &SourcePerson, platform: &Platform) -> Option<HashSet<String>> {
    let login = DryRun::login_of(&person.user_name, platform)
        .map(|login| format!("login {}", fold(&login)));
    (login.is_none() == person.is_refused)
        .then(|| login.into_iter().chain([fold(&person.email)]).collect())
}
