//! The company that a connector has to sync, and its source file.

use std::collections::HashSet;

use serde_json::{Value, json};

/// A crowd is larger than a page, and than the largest group whose PATCH gets a body.
pub const CROWD: usize = 105;

/// One change to the company. It names a person by a handle such as `ada`, which is also their
/// first login, and a group by its current name.
#[derive(Clone, Copy)]
pub enum Edit {
    /// A person joins, with their given name and their family name.
    Join(&'static str, &'static str, &'static str),
    /// The people `person1` to `person105` join.
    CrowdJoins,
    Leave(&'static str),
    Rehire(&'static str),
    SetFamilyName(&'static str, &'static str),
    SetDisplayName(&'static str, &'static str),
    SetEmail(&'static str, &'static str),
    /// The person gets this `userName`, which is also their new email.
    SetUserName(&'static str, &'static str),
    SetAdmin(&'static str, bool),
    /// The person has a local account on GHES already.
    HasAccount(&'static str),
    /// GHES will not take the person as they are. They come first in the file.
    Refused(&'static str),
    AddGroup(&'static str, &'static [&'static str]),
    /// The groups `Group1` to `Group105` are added, each with this one member.
    AddCrowdOfGroups(&'static str),
    /// Everybody joins the group.
    AddEverybody(&'static str),
    AddMember(&'static str, &'static str),
    RemoveMember(&'static str, &'static str),
    RenameGroup(&'static str, &'static str),
    RemoveGroup(&'static str),
}

/// Has everybody and every group that it has ever had, so that leavers can be checked.
#[derive(Default)]
pub struct Company {
    pub people: Vec<SourcePerson>,
    pub groups: Vec<SourceGroup>,
}

#[derive(Default)]
pub struct SourcePerson {
    pub handle: String,
    pub id: String,
    pub user_name: String,
    pub email: String,
    pub given_name: String,
    pub family_name: String,
    /// A display name that is not made of the given name and the family name.
    own_display_name: Option<String>,
    pub is_admin: bool,
    pub has_left: bool,
    pub has_local_account: bool,
    pub is_refused: bool,
}

pub struct SourceGroup {
    pub id: String,
    pub name: String,
    /// The handles of the members. A leaver stays here, so that a rehire is a member again.
    pub members: Vec<String>,
    pub is_removed: bool,
}

impl SourcePerson {
    pub fn display_name(&self) -> String {
        let joined = || format!("{} {}", self.given_name, self.family_name);
        self.own_display_name.clone().unwrap_or_else(joined)
    }
}

impl Company {
    /// Applies an edit. Returns `None` if it names somebody or something that is not there.
    pub fn apply(&mut self, edit: Edit) -> Option<()> {
        match edit {
            Edit::Join(handle, given_name, family_name) => {
                self.hire(handle, given_name, family_name)
            }
            Edit::CrowdJoins => {
                for number in 1..=CROWD {
                    self.hire(&format!("person{number}"), "Person", &format!("Number{number}"));
                }
            }
            Edit::Leave(handle) => self.person(handle)?.has_left = true,
            Edit::Rehire(handle) => self.person(handle)?.has_left = false,
            Edit::SetFamilyName(handle, name) => self.person(handle)?.family_name = name.into(),
            Edit::SetDisplayName(handle, name) => {
                self.person(handle)?.own_display_name = Some(name.into())
            }
            Edit::SetEmail(handle, email) => self.person(handle)?.email = email.into(),
            Edit::SetUserName(handle, name) => {
                let person = self.person(handle)?;
                (person.user_name, person.email) = (name.into(), name.into());
            }
            Edit::SetAdmin(handle, is_admin) => self.person(handle)?.is_admin = is_admin,
            Edit::HasAccount(handle) => self.person(handle)?.has_local_account = true,
            Edit::Refused(handle) => {
                self.person(handle)?.is_refused = true;
                self.people.sort_by_key(|person| !person.is_refused);
            }
            Edit::AddGroup(name, members) => self.add_group(name, members),
            Edit::AddCrowdOfGroups(member) => {
                for number in 1..=CROWD {
                    self.add_group(&format!("Group{number}"), &[member]);
                }
            }
            Edit::AddEverybody(name) => {
                self.group(name)?.members =
                    self.people.iter().map(|it| it.handle.clone()).collect();
            }
            Edit::AddMember(name, handle) => self.group(name)?.members.push(handle.into()),
            Edit::RemoveMember(name, handle) => self.group(name)?.members.retain(|it| it != handle),
            Edit::RenameGroup(name, new_name) => self.group(name)?.name = new_name.into(),
            Edit::RemoveGroup(name) => self.group(name)?.is_removed = true,
        }
        Some(())
    }

    pub fn employees(&self) -> impl Iterator<Item = &SourcePerson> {
        self.people.iter().filter(|person| !person.has_left)
    }

    /// Returns true if the source itself has given two people the same email.
    pub fn has_reused_email(&self) -> bool {
        let mut emails = HashSet::new();
        self.people.iter().any(|person| !emails.insert(&person.email))
    }

    /// Returns the employees who are in a group.
    pub fn members_of<'a>(
        &'a self,
        group: &'a SourceGroup,
    ) -> impl Iterator<Item = &'a SourcePerson> {
        self.employees()
            .filter(|person| !group.is_removed && group.members.contains(&person.handle))
    }

    /// Returns the content of the source file.
    pub fn source(&self, has_groups: bool) -> Value {
        let person = |person: &SourcePerson| {
            json!({
                "id": person.id,
                "userName": person.user_name,
                "email": person.email,
                "displayName": person.display_name(),
                "givenName": person.given_name,
                "familyName": person.family_name,
                "admin": person.is_admin,
            })
        };
        let group = |group: &SourceGroup| {
            let members: Vec<&str> = self.members_of(group).map(|it| it.id.as_str()).collect();
            json!({"id": group.id, "name": group.name, "members": members})
        };
        let groups = self.groups.iter().filter(|group| has_groups && !group.is_removed);
        json!({
            "people": self.employees().map(person).collect::<Value>(),
            "groups": groups.map(group).collect::<Value>(),
        })
    }

    fn hire(&mut self, handle: &str, given_name: &str, family_name: &str) {
        let address = format!("{handle}@example.com");
        self.people.push(SourcePerson {
            handle: handle.into(),
            id: format!("p{}", self.people.len() + 1),
            user_name: address.clone(),
            email: address,
            given_name: given_name.into(),
            family_name: family_name.into(),
            ..SourcePerson::default()
        });
    }

    fn add_group(&mut self, name: &str, members: &[&str]) {
        self.groups.push(SourceGroup {
            id: format!("g{}", self.groups.len() + 1),
            name: name.into(),
            members: members.iter().map(|handle| handle.to_string()).collect(),
            is_removed: false,
        });
    }

    fn person(&mut self, handle: &str) -> Option<&mut SourcePerson> {
        self.people.iter_mut().find(|person| person.handle == handle)
    }

    fn group(&mut self, name: &str) -> Option<&mut SourceGroup> {
        self.groups.iter_mut().find(|group| group.name == name)
    }
}
