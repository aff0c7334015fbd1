//! The comparison of a sandbox with the company, which tells each difference in a person's terms.

mod check;
mod groups;
mod harm;
mod kind;
mod people;

use super::company::Company;
use super::traffic::SeenRequest;

pub use check::{DifferenceKey, StateCheck, StateDifference};
pub use groups::{naming_pattern, outside_members, unlisted_groups};
pub use kind::DifferenceKind;

impl StateCheck<'_> {
    /// Returns the harm that `requests` did since the company was as in `before`, and the differences
    /// that remain, with the worst first. A difference that only repeats a harm is left out.
    pub fn differences(
        &self,
        before: &Company,
        requests: &[SeenRequest],
        checks_groups: bool,
    ) -> Vec<StateDifference> {
        let mut found = harm::find(self, before, requests);
        found.extend(people::differences(self));
        found.extend(groups::differences(self));
        found.retain(|difference| checks_groups || difference.group.is_none());

        let mut told: Vec<StateDifference> = Vec::new();
        for difference in found {
            let covers = |harm: &StateDifference| {
                harm.person == difference.person
                    && harm.group == difference.group
                    && (difference.request.is_none() || difference.kind == harm.kind)
            };
            // The harms come first.
            if !told.iter().take_while(|it| it.request.is_some()).any(covers) {
                told.push(difference);
            }
        }
        told.sort_by_key(|difference| difference.kind);
        told
    }
}
