//! People who join only to show that the provider has synced, in a round that would otherwise be
//! right before it began. Nothing else about them is judged.

use super::namespace::Namespace;
use crate::verify::company::Company;
use crate::verify::edit::Edit;

const GROUP: &str = "Markers";

pub struct Markers {
    pub namespace: Namespace,
    count: usize,
}

impl Markers {
    pub fn new(namespace: Namespace) -> Self {
        Self { namespace, count: 0 }
    }

    /// Returns the new marker's `userName`.
    pub fn add(&mut self) -> Option<String> {
        self.count += 1;
        self.company().people.pop().map(|person| person.user_name)
    }

    /// They are in a group, because some providers find people only there.
    pub fn company(&self) -> Company {
        let mut company = Company::default();
        if self.count > 0 {
            for edit in
                [Edit::GrowTo(self.count), Edit::AddGroup(GROUP, &[]), Edit::AddEverybody(GROUP)]
            {
                company.apply(edit);
            }
        }
        self.namespace.apply(&company)
    }
}
