//! Making a history from a seed.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::describe;
use super::names::{DISPLAY_NAMES, FAMILY_NAMES, FIRST_GROUP_NAMES, GROUP_NAMES, PEOPLE};
use super::reachable::Reachable;
use crate::model::Platform;
use crate::verify::company::Company;
use crate::verify::edit::{Edit, NameStyle};
use crate::verify::scenario::Step;

const REVERSALS: usize = 10;
const BUSY_STEPS: usize = 6;
/// A change that turns out unfair is drawn again, at most this often in a step.
const TRIES: usize = 200;

/// Returns the steps for a seed. `is_wanted` says which kinds of edit the connector supports.
pub fn history(seed: u64, platform: &Platform, is_wanted: impl Fn(Edit) -> bool) -> Vec<Step> {
    let mut generator = Generator {
        random: Xoshiro256PlusPlus::seed_from_u64(seed),
        platform,
        state: Reachable::default(),
        reversals: Vec::new(),
    };
    let mut history = vec![generator.first_step()];
    for _ in 0..BUSY_STEPS {
        history.push(generator.busy_step());
    }
    for edits in &mut history {
        edits.retain(|edit| is_wanted(*edit));
    }
    history.retain(|edits| !edits.is_empty());
    history.push(Vec::new());
    describe::steps(&history)
}

struct Generator<'a> {
    /// Unlike `StdRng`, it gives the same numbers in every release and on every machine.
    random: Xoshiro256PlusPlus,
    platform: &'a Platform,
    state: Reachable,
    /// The edits that would undo those of the last steps.
    reversals: Vec<Edit>,
}

/// Whom and what a step's next change can be about.
#[derive(Default)]
struct Cast {
    employees: Vec<&'static str>,
    leavers: Vec<&'static str>,
    groups: Vec<&'static str>,
}

impl Generator<'_> {
    fn first_step(&mut self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for _ in 0..self.random.random_range(5..=11) {
            self.try_adding(&mut edits, Self::joiner);
        }
        for _ in 0..self.random.random_range(2..=4) {
            self.try_adding(&mut edits, Self::new_group);
        }
        self.finish(edits)
    }

    fn busy_step(&mut self) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut left = self.random.random_range(3..=8);
        for _ in 0..TRIES {
            if left > 0 && self.try_adding(&mut edits, Self::change) {
                left -= 1;
            }
        }
        self.reversals.extend(edits.iter().filter_map(|edit| reversal(*edit, &self.state.company)));
        self.reversals.drain(..self.reversals.len().saturating_sub(REVERSALS));
        self.finish(edits)
    }

    fn finish(&mut self, edits: Vec<Edit>) -> Vec<Edit> {
        if let Some(next) = self.state.after(&edits, self.platform) {
            self.state = next;
        }
        edits
    }

    /// Draws a change, and adds it to the step if it does something and the step stays fair.
    fn try_adding(
        &mut self,
        edits: &mut Vec<Edit>,
        draw: fn(&mut Self, &Reachable, &[Edit]) -> Option<Vec<Edit>>,
    ) -> bool {
        let now = self.state.after(edits, self.platform).unwrap_or_else(|| self.state.clone());
        let Some(more) = draw(self, &now, edits) else { return false };
        let longer = [edits.as_slice(), &more].concat();
        let is_good = self
            .state
            .after(&longer, self.platform)
            .is_some_and(|next| next.company != now.company);
        if is_good {
            *edits = longer;
        }
        is_good
    }

    fn change(&mut self, now: &Reachable, so_far: &[Edit]) -> Option<Vec<Edit>> {
        let cast = Cast::of(now);
        // Bugs hide where changes meet, so many are to somebody or something that has just changed.
        let recent = match self.random.random_range(0..3) {
            0 => self.pick(so_far),
            1 => self.pick(&self.reversals.clone()),
            _ => None,
        };
        let person = recent.and_then(Edit::person).or(self.pick(&cast.employees))?;
        let group = recent.and_then(Edit::group).or(self.pick(&cast.groups));
        Some(match self.random.random_range(0..22) {
            0 | 1 => self.joiner(now, so_far)?,
            // The first person stays, so that shrinking always has a company left.
            2..=4 if now.company.people.first()?.handle != person => vec![Edit::Leave(person)],
            20 | 21 => {
                let first = &now.company.people.first()?.handle;
                let others =
                    cast.employees.iter().copied().filter(|handle| handle != first).collect();
                self.some_of(others, 4).into_iter().map(Edit::Leave).collect()
            }
            5 | 6 => {
                let leaver = self.pick(&cast.leavers)?;
                let changes = [
                    self.change_to_person(leaver, now, &cast)?,
                    self.change_to_person(leaver, now, &cast)?,
                ];
                [vec![Edit::Rehire(leaver)], self.some_of(changes.into(), 2)].concat()
            }
            7..=11 => vec![self.change_to_person(person, now, &cast)?],
            12..=16 => self.change_to_group(group?, person, now, &cast)?,
            _ => vec![self.pick(&self.reversals.clone())?],
        })
    }

    fn change_to_person(
        &mut self,
        handle: &'static str,
        now: &Reachable,
        cast: &Cast,
    ) -> Option<Edit> {
        let person = now.company.person(handle)?;
        Some(match self.random.random_range(0..9) {
            0 => Edit::SetFamilyName(handle, self.pick(FAMILY_NAMES.as_flattened())?),
            1 => {
                let pair =
                    FAMILY_NAMES.iter().find(|pair| pair.contains(&person.family_name.as_str()))?;
                Edit::SetFamilyName(handle, pair.iter().find(|name| **name != person.family_name)?)
            }
            2 => Edit::SetDisplayName(handle, self.pick(&DISPLAY_NAMES)?),
            3 => Edit::RestyleEmail(handle, self.pick(&NameStyle::ADDRESSES)?),
            4 => Edit::RestyleUserName(handle, self.style()?),
            // This may be an address that somebody else has given up in an earlier step.
            5 => {
                let former = self.pick(&cast.employees)?;
                Edit::SetUserName(handle, PEOPLE.iter().find(|(own, ..)| *own == former)?.2)
            }
            _ => Edit::SetAdmin(handle, !person.is_admin),
        })
    }

    fn change_to_group(
        &mut self,
        group: &'static str,
        person: &'static str,
        now: &Reachable,
        cast: &Cast,
    ) -> Option<Vec<Edit>> {
        let stored = now.company.group(group)?;
        let members: Vec<_> = cast
            .employees
            .iter()
            .copied()
            .filter(|handle| stored.members.iter().any(|it| it == handle))
            .collect();
        let member = self.pick(&members);
        Some(match self.random.random_range(0..8) {
            0 | 1 => vec![Edit::AddMember(group, person)],
            2 => vec![Edit::RemoveMember(group, member?)],
            3 => vec![
                Edit::RemoveMember(group, member?),
                Edit::AddMember(self.pick(&cast.groups)?, member?),
            ],
            4 => vec![Edit::RemoveMember(group, member?), Edit::AddMember(group, person)],
            5 => self.new_group(now, &[])?,
            6 => vec![Edit::RenameGroup(group, self.pick(&GROUP_NAMES)?)],
            _ => vec![Edit::RemoveGroup(group)],
        })
    }

    fn joiner(&mut self, now: &Reachable, _: &[Edit]) -> Option<Vec<Edit>> {
        let free: Vec<_> = PEOPLE
            .into_iter()
            .filter(|(handle, ..)| now.company.person(handle).is_none())
            .collect();
        let (handle, given_name, _) = self.pick(&free)?;
        let mut edits =
            vec![Edit::Join(handle, given_name, self.pick(FAMILY_NAMES.as_flattened())?)];
        // The first step has no trouble, so that it shows what the connector does without any.
        if !self.state.company.people.is_empty() && self.random.random_bool(0.15) {
            edits
                .extend([Edit::RestyleUserName(handle, NameStyle::TooLong), Edit::Refused(handle)]);
        } else if self.random.random_bool(0.6) {
            edits.push(Edit::RestyleUserName(handle, self.style()?));
        }
        if self.random.random_bool(0.3) {
            edits.push(Edit::SetAdmin(handle, true));
        }
        edits.extend(
            self.some_of(Cast::of(now).groups, 2)
                .into_iter()
                .map(|group| Edit::AddMember(group, handle)),
        );
        Some(edits)
    }

    fn new_group(&mut self, now: &Reachable, _: &[Edit]) -> Option<Vec<Edit>> {
        let free: Vec<_> = GROUP_NAMES
            .into_iter()
            .take(FIRST_GROUP_NAMES)
            .filter(|name| now.company.group(name).is_none())
            .collect();
        let name = self.pick(&free)?;
        let members = self
            .some_of(Cast::of(now).employees, 6)
            .into_iter()
            .map(|person| Edit::AddMember(name, person));
        Some([Edit::AddGroup(name, &[])].into_iter().chain(members).collect())
    }

    fn style(&mut self) -> Option<NameStyle> {
        self.pick(&[NameStyle::ADDRESSES.as_slice(), &NameStyle::OTHERS].concat())
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.choose(&mut self.random).copied()
    }

    fn some_of<T>(&mut self, mut choices: Vec<T>, most: usize) -> Vec<T> {
        choices.shuffle(&mut self.random);
        choices.truncate(self.random.random_range(0..=most));
        choices
    }
}

/// Returns the edit that makes the company again as it was `before` this one, if there is one.
fn reversal(edit: Edit, before: &Company) -> Option<Edit> {
    let known = |names: &[&'static str], name: &str| names.iter().copied().find(|it| *it == name);
    Some(match edit {
        Edit::Leave(person) => Edit::Rehire(person),
        Edit::Rehire(person) => Edit::Leave(person),
        Edit::SetAdmin(person, is_admin) => Edit::SetAdmin(person, !is_admin),
        Edit::SetFamilyName(person, _) => Edit::SetFamilyName(
            person,
            known(FAMILY_NAMES.as_flattened(), &before.person(person)?.family_name)?,
        ),
        Edit::SetUserName(person, _) | Edit::RestyleUserName(person, _) => Edit::SetUserName(
            person,
            known(&PEOPLE.map(|(.., address)| address), &before.person(person)?.user_name)?,
        ),
        Edit::AddMember(group, person) => Edit::RemoveMember(group, person),
        Edit::RemoveMember(group, person) => Edit::AddMember(group, person),
        Edit::RenameGroup(group, _) => {
            Edit::RenameGroup(group, known(&GROUP_NAMES, &before.group(group)?.name)?)
        }
        _ => return None,
    })
}

impl Cast {
    fn of(Reachable { company, .. }: &Reachable) -> Self {
        let mut cast = Self::default();
        for (handle, ..) in PEOPLE {
            match company.person(handle) {
                Some(person) if person.has_left => cast.leavers.push(handle),
                Some(_) => cast.employees.push(handle),
                None => {}
            }
        }
        cast.groups.extend(
            GROUP_NAMES
                .into_iter()
                .filter(|name| company.group(name).is_some_and(|it| !it.is_removed)),
        );
        cast
    }
}

#[cfg(test)]
mod tests {
    use super::super::reachable::is_fair;
    use super::*;
    use crate::verify::edit::Edit::*;

    fn edits(seed: u64) -> Vec<Vec<Edit>> {
        history(seed, &Platform::DEFAULT, |_| true).into_iter().map(|step| step.edits).collect()
    }

    #[test]
    fn histories_are_fair_repeatable_and_varied() {
        let all: Vec<_> = (0..30).map(edits).collect();
        assert!(all.iter().all(|history| is_fair(history, &Platform::DEFAULT)));
        assert!(all[7] == edits(7) && all[7] != all[8]);
        let kinds: std::collections::HashSet<_> =
            all.iter().flatten().flatten().map(std::mem::discriminant).collect();
        assert_eq!(kinds.len(), 15);
    }

    #[test]
    fn a_step_that_depends_on_order_or_on_hidden_members_is_unfair() {
        let start = vec![
            Join("ann", "Ann", "Lee"),
            Join("jo", "Jo", "Lee"),
            AddGroup("Staff", &["jo"]),
            AddGroup("Crew", &[]),
        ];
        let is_fair = |steps: &[&[Edit]]| {
            let history: Vec<_> =
                [start.clone()].into_iter().chain(steps.iter().map(|it| it.to_vec())).collect();
            is_fair(&history, &Platform::DEFAULT)
        };
        let give_up = RestyleUserName("jo", NameStyle::Digits);
        let take = SetUserName("ann", "jo@example.com");
        assert!(is_fair(&[&[give_up], &[take]]) && !is_fair(&[&[give_up, take]]));
        assert!(!is_fair(&[&[give_up, Leave("jo")], &[take]]));
        assert!(!is_fair(&[&[RenameGroup("Staff", "Team"), RenameGroup("Crew", "Staff")]]));
        assert!(is_fair(&[&[Leave("jo")], &[Rehire("jo"), AddMember("Crew", "jo")]]));
        assert!(!is_fair(&[&[Leave("jo")], &[Rehire("jo"), RemoveMember("Staff", "jo")]]));
    }
}
