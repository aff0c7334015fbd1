//! This module compares a sandbox with the company, and tells each difference in a person's terms.

mod groups;
mod people;

use super::company::Company;
use super::state::{Identities, State};

/// A `Difference` is one way in which GHES does not match the source.
pub struct Difference {
    pub message: String,
    pub likely_cause: &'static str,
    /// A request is about this difference if it has one of these names or ids.
    pub mentions: Vec<String>,
}

/// A `StateCheck` holds the two sides that are compared.
pub struct StateCheck<'a> {
    pub company: &'a Company,
    pub state: &'a State,
    pub identities: &'a Identities,
}

impl StateCheck<'_> {
    pub fn differences(&self, checks_groups: bool) -> Vec<Difference> {
        let mut differences = people::differences(self);
        if checks_groups {
            differences.extend(groups::differences(self));
        }
        differences
    }
}
