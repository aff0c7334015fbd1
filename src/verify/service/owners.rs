//! Which scenario a user, a group or a request belongs to.

use std::collections::{BTreeSet, HashMap};

use crate::base::text::fold;
use crate::directory::Subject;
use crate::emulator::activity::Identifier;
use crate::verify::traffic::SeenRequest;

/// A scenario is known by the position of its tag.
pub struct Owners {
    tags: Vec<String>,
    /// A user or a group stays with the first scenario whose tag it had, whatever it is renamed to.
    by_scim_id: HashMap<String, usize>,
}

/// Whom a request is about.
pub enum About {
    Scenarios(BTreeSet<usize>),
    /// It writes a user or a group that no scenario has.
    Others,
    /// It is a list or a test of the connection, for example.
    Nobody,
}

impl Owners {
    pub fn new(tags: Vec<String>) -> Self {
        Self { tags, by_scim_id: HashMap::new() }
    }

    /// Returns true if the user or group with this id and these names belongs to a scenario.
    pub fn claim<'a>(&mut self, scim_id: &str, names: impl IntoIterator<Item = &'a str>) -> bool {
        let by_name = || names.into_iter().find_map(|name| self.of_name(name));
        let owner = self.of_id(scim_id).or_else(by_name);
        self.by_scim_id.extend(owner.map(|owner| (scim_id.to_owned(), owner)));
        owner.is_some()
    }

    pub fn of_id(&self, scim_id: &str) -> Option<usize> {
        self.by_scim_id.get(scim_id).copied()
    }

    pub fn of_identifier(&self, identifier: &Identifier) -> Option<usize> {
        match identifier {
            Identifier::UserId(id) | Identifier::GroupId(id) => self.of_id(id),
            Identifier::UserName(name)
            | Identifier::Login(name)
            | Identifier::GroupName(name)
            | Identifier::ExternalId(name) => self.of_name(name),
        }
    }

    pub fn about(&self, request: &SeenRequest) -> About {
        let activity = &request.activity;
        let mut owners: BTreeSet<usize> =
            activity.names.iter().filter_map(|it| self.of_identifier(it)).collect();
        if let Some(Subject::User { id, user_name: name, .. } | Subject::Group { id, name, .. }) =
            activity.subject()
        {
            owners.extend(self.of_id(id).into_iter().chain(self.of_name(name)));
        }
        if !owners.is_empty() {
            About::Scenarios(owners)
        } else if request.is_write && (activity.subject().is_some() || !activity.names.is_empty()) {
            About::Others
        } else {
            About::Nobody
        }
    }

    fn of_name(&self, name: &str) -> Option<usize> {
        let name = fold(name);
        self.tags.iter().position(|tag| name.contains(tag))
    }
}
