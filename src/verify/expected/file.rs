//! Reading a source file.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use serde::Deserialize;

use crate::base::text::{fold, quote};
use crate::base::{Malformed, encoding, json};
use crate::verify::company::{Company, SourceGroup, SourcePerson};
use crate::verify::differences::DifferenceKind;
use crate::verify::state::group_key;

pub struct ExpectedState {
    pub(super) company: Company,
    /// False if the file has no `groups`, which is not the same as an empty list.
    pub(super) has_groups: bool,
    /// The differences that cannot be found for a person's handle, because their entry lacks a key.
    pub(super) unknown: HashSet<(String, DifferenceKind)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SourceFile {
    people: Vec<PersonEntry>,
    groups: Option<Vec<GroupEntry>>,
    #[serde(default)]
    leavers: Vec<PersonEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase", expecting = "an object for a person")]
struct PersonEntry {
    id: String,
    user_name: String,
    email: Option<String>,
    display_name: Option<String>,
    given_name: Option<String>,
    family_name: Option<String>,
    #[serde(default)]
    admin: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object for a group")]
struct GroupEntry {
    id: String,
    name: String,
    members: Vec<String>,
}

impl ExpectedState {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let text = encoding::decode(bytes)
            .map_err(|cause| Malformed::Syntax(format!("The file {cause}.")))?;
        let SourceFile { people, groups, leavers } = json::typed_object(&text)?;
        let has_groups = groups.is_some();
        let groups = groups.unwrap_or_default();
        check_people(&people, &leavers)?;
        check_groups(&groups, &people.iter().chain(&leavers).map(|it| it.id.as_str()).collect())?;

        let unknown = people.iter().flat_map(PersonEntry::unknown).collect();
        let mut keys: HashMap<String, usize> = HashMap::new();
        for group in &groups {
            *keys.entry(group_key(&group.name)).or_default() += 1;
        }
        let group = |GroupEntry { id, name, members }| SourceGroup {
            needs_exact_name: keys.get(&group_key(&name)) != Some(&1),
            handle: id.clone(),
            id,
            name,
            members,
            is_removed: false,
        };
        let people = people.into_iter().map(|it| it.into_person(false));
        let company = Company {
            people: people.chain(leavers.into_iter().map(|it| it.into_person(true))).collect(),
            groups: groups.into_iter().map(group).collect(),
        };
        Ok(Self { company, has_groups, unknown })
    }
}

impl PersonEntry {
    fn unknown(&self) -> impl Iterator<Item = (String, DifferenceKind)> {
        let values = [
            (&self.email, DifferenceKind::Email),
            (&self.display_name, DifferenceKind::DisplayName),
            (&self.given_name, DifferenceKind::NamePart),
        ];
        values
            .into_iter()
            .filter(|(value, _)| value.is_none())
            .map(|(_, kind)| (self.id.clone(), kind))
    }

    fn into_person(self, has_left: bool) -> SourcePerson {
        SourcePerson {
            handle: self.id.clone(),
            id: self.id,
            user_name: self.user_name,
            email: self.email.unwrap_or_default(),
            given_name: self.given_name.unwrap_or_default(),
            family_name: self.family_name.unwrap_or_default(),
            own_display_name: self.display_name,
            is_admin: self.admin,
            has_left,
            ..SourcePerson::default()
        }
    }
}

fn check_people(people: &[PersonEntry], leavers: &[PersonEntry]) -> Result<(), Malformed> {
    let everybody = || places("people", people).chain(places("leavers", leavers));
    for (place, person) in everybody() {
        if person.user_name.trim().is_empty() {
            return Err(Malformed::Value(format!("{place}.userName is empty.")));
        }
        if person.given_name.is_some() != person.family_name.is_some() {
            return Err(Malformed::Value(format!(
                "{place} must have both givenName and familyName, or neither."
            )));
        }
    }
    check_unique("id", everybody().map(|(place, it)| (place, &it.id)))?;
    // A leaver's name may have passed to somebody else.
    check_unique(
        "userName",
        places("people", people).map(|(place, it)| (place, fold(&it.user_name))),
    )
}

fn check_groups(groups: &[GroupEntry], ids: &HashSet<&str>) -> Result<(), Malformed> {
    for (place, group) in places("groups", groups) {
        if group.name.trim().is_empty() {
            return Err(Malformed::Value(format!("{place}.name is empty.")));
        }
        if let Some((index, id)) =
            group.members.iter().enumerate().find(|(_, id)| !ids.contains(id.as_str()))
        {
            return Err(Malformed::Value(format!(
                "{place}.members[{index}] is {}, which is the id of nobody in people or leavers.",
                quote(id)
            )));
        }
    }
    check_unique("id", places("groups", groups).map(|(place, it)| (place, &it.id)))?;
    check_unique("name", places("groups", groups).map(|(place, it)| (place, fold(&it.name))))
}

fn places<'a, T>(list: &'static str, entries: &'a [T]) -> impl Iterator<Item = (String, &'a T)> {
    entries.iter().enumerate().map(move |(index, entry)| (format!("{list}[{index}]"), entry))
}

fn check_unique<T: Eq + Hash>(
    key: &str,
    values: impl Iterator<Item = (String, T)>,
) -> Result<(), Malformed> {
    let mut seen = HashMap::new();
    for (place, value) in values {
        if let Some(first) = seen.insert(value, place.clone()) {
            return Err(Malformed::Value(format!("{place} has the same {key} as {first}.")));
        }
    }
    Ok(())
}
