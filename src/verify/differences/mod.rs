//! Differences between a sandbox and the company, each told in a person's terms.

mod check;
mod groups;
mod people;

use super::state::State;

pub use check::{StateCheck, StateDifference};

impl StateCheck<'_> {
    /// Returns a sentence for each employee who has lost their account or a group since `before`.
    /// A later run may give those back, but until then the person is locked out.
    pub fn losses(&self, before: &State) -> Vec<String> {
        let mut losses = Vec::new();
        for person in self.company.employees() {
            let Some(account) = self.identities.account(person) else { continue };
            let is_active =
                |state: &State| state.user_of_account(account.id).is_some_and(|it| it.user.active);
            if is_active(before) && !is_active(self.state) {
                losses.push(format!(
                    "{} is employed, but was suspended or deleted.",
                    person.user_name
                ));
                continue;
            }
            let groups = self.company.groups.iter();
            for group in groups.filter(|it| !it.is_removed && it.members.contains(&person.handle)) {
                let is_member = |state: &State| {
                    let mut members = self
                        .identities
                        .group(group)
                        .into_iter()
                        .flat_map(|seq| state.active_members(seq));
                    members.any(|member| member.account.id == account.id)
                };
                if is_member(before) && !is_member(self.state) {
                    losses.push(format!(
                        "{} belongs in {}, but was removed from it.",
                        person.user_name, group.name
                    ));
                }
            }
        }
        losses
    }

    pub fn differences(&self, checks_groups: bool) -> Vec<StateDifference> {
        let mut differences = people::differences(self);
        if checks_groups {
            differences.extend(groups::differences(self));
        }
        differences
    }
}
