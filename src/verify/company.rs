//! The company that a connector has to sync.

use std::collections::HashSet;

use super::edit::Edit;

/// Everybody and every group that the company has ever had, so that leavers can be checked.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Company {
    pub people: Vec<SourcePerson>,
    pub groups: Vec<SourceGroup>,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct SourcePerson {
    pub handle: String,
    pub id: String,
    pub user_name: String,
    pub email: String,
    pub given_name: String,
    pub family_name: String,
    /// A display name that is not made of the given name and the family name.
    pub own_display_name: Option<String>,
    pub is_admin: bool,
    pub has_left: bool,
    pub has_local_account: bool,
    pub is_refused: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub struct SourceGroup {
    pub handle: String,
    pub id: String,
    pub name: String,
    /// The handles of the members. A leaver stays here, so that a rehire is a member again.
    pub members: Vec<String>,
    pub is_removed: bool,
    /// True if only punctuation tells the name from that of another group, as in "C#" and "C++".
    pub needs_exact_name: bool,
}

impl SourcePerson {
    pub fn display_name(&self) -> String {
        let joined = || format!("{} {}", self.given_name, self.family_name);
        self.own_display_name.clone().unwrap_or_else(joined)
    }

    fn rename(&mut self, user_name: String) {
        if user_name.contains('@') {
            self.email = user_name.clone();
        }
        self.user_name = user_name;
        self.is_refused = false;
    }
}

impl SourceGroup {
    /// Returns true if the person should have the group's access.
    pub fn has(&self, person: &SourcePerson) -> bool {
        !self.is_removed && !person.has_left && self.members.contains(&person.handle)
    }
}

impl Company {
    /// Applies an edit. Returns `None` if it names somebody or something that is not there.
    pub fn apply(&mut self, edit: Edit) -> Option<()> {
        match edit {
            Edit::Join(handle, given_name, family_name) => {
                self.hire(handle, given_name, family_name)
            }
            Edit::GrowTo(size) => {
                for number in self.people.len() + 1..=size {
                    self.hire(&format!("person{number}"), "Person", &format!("Number{number}"));
                }
            }
            Edit::Leave(handle) => self.person_mut(handle)?.has_left = true,
            Edit::Rehire(handle) => self.person_mut(handle)?.has_left = false,
            Edit::SetFamilyName(handle, name) => self.person_mut(handle)?.family_name = name.into(),
            Edit::SetDisplayName(handle, name) => {
                self.person_mut(handle)?.own_display_name = Some(name.into())
            }
            Edit::SetEmail(handle, email) => self.person_mut(handle)?.email = email.into(),
            Edit::SetUserName(handle, name) => self.person_mut(handle)?.rename(name.into()),
            Edit::RestyleUserName(handle, style) => {
                let person = self.person_mut(handle)?;
                person.rename(style.name(handle, &person.id));
            }
            Edit::RestyleEmail(handle, style) => {
                let person = self.person_mut(handle)?;
                person.email = style.name(handle, &person.id);
            }
            Edit::SetAdmin(handle, is_admin) => self.person_mut(handle)?.is_admin = is_admin,
            Edit::HasAccount(handle) => self.person_mut(handle)?.has_local_account = true,
            Edit::Refused(handle) => {
                let index = self.people.iter().position(|person| person.handle == handle)?;
                let person = SourcePerson { is_refused: true, ..self.people.remove(index) };
                self.people.insert(index.min(1), person);
            }
            Edit::DeletedOnServer(_) | Edit::LoseState => {}
            Edit::AddGroup(name, members) => self.add_group(name, members),
            Edit::GrowGroupsTo(size, member) => {
                for number in self.groups.len() + 1..=size {
                    self.add_group(&format!("Group{number}"), &[member]);
                }
            }
            Edit::AddEverybody(group) => {
                self.group_mut(group)?.members =
                    self.people.iter().map(|it| it.handle.clone()).collect();
            }
            Edit::AddMember(group, handle) => {
                self.person(handle)?;
                let members = &mut self.group_mut(group)?.members;
                if members.iter().all(|it| it != handle) {
                    members.push(handle.into());
                }
            }
            Edit::RemoveMember(group, handle) => {
                self.group_mut(group)?.members.retain(|it| it != handle)
            }
            Edit::RenameGroup(group, name) => self.group_mut(group)?.name = name.into(),
            Edit::RemoveGroup(group) => self.group_mut(group)?.is_removed = true,
        }
        Some(())
    }

    pub fn person(&self, handle: &str) -> Option<&SourcePerson> {
        self.people.iter().find(|person| person.handle == handle)
    }

    pub fn group(&self, handle: &str) -> Option<&SourceGroup> {
        self.groups.iter().find(|group| group.handle == handle)
    }

    pub fn employees(&self) -> impl Iterator<Item = &SourcePerson> {
        self.people.iter().filter(|person| !person.has_left)
    }

    pub fn current_groups(&self) -> impl Iterator<Item = &SourceGroup> {
        self.groups.iter().filter(|group| !group.is_removed)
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
        self.people.iter().filter(|person| group.has(person))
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
            handle: name.into(),
            id: format!("g{}", self.groups.len() + 1),
            name: name.into(),
            members: members.iter().map(|handle| handle.to_string()).collect(),
            is_removed: false,
            needs_exact_name: false,
        });
    }

    fn person_mut(&mut self, handle: &str) -> Option<&mut SourcePerson> {
        self.people.iter_mut().find(|person| person.handle == handle)
    }

    fn group_mut(&mut self, handle: &str) -> Option<&mut SourceGroup> {
        self.groups.iter_mut().find(|group| group.handle == handle && !group.is_removed)
    }
}
