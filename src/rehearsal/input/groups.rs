//! The groups at the identity provider, and who is directly in each.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::booleans;
use super::error::InputError;
use super::field::InputField;
use super::formats::LineNumbers;
use super::known_shapes::{DIRECTORY_GROUPS, GRAPH_GROUPS};
use super::pages::check_pages;
use super::sheet::{FileKind, FileSummary, InputRow, Options, SourceFile};
use super::values::{self, ObjectKind};
use crate::base::text::fold;

/// Graph's `$expand=members` gives at most this many, with no link to the rest.
const EXPANDED_MEMBERS: &str = "20";

/// The values by which a file names one member. The most reliable comes first.
type MemberIds = Vec<String>;

#[derive(Default)]
pub struct Group {
    pub name: String,
    /// The id or the distinguished name, which tells groups of one name apart. It may be empty.
    pub id: String,
    pub members: Vec<MemberIds>,
    /// The names of the groups that are members of this one.
    pub nested: Vec<String>,
    pub has_everybody: bool,
    /// False if the file has the group, but does not say who is in it.
    pub lists_members: bool,
    pub looks_cut_off: bool,
    /// True for a group of Entra ID that is not a security group.
    pub is_not_linkable: bool,
}

/// The groups from all the `--groups` files.
#[derive(Default)]
pub struct Groups {
    /// The key is the folded name and id.
    groups: IndexMap<(String, String), Group>,
    pub summaries: Vec<FileSummary>,
}

/// One entry of a directory's export. Its references can be followed only once all are read.
struct DirectoryEntry {
    dn: String,
    kind: ObjectKind,
    ids: MemberIds,
    member_of: Vec<String>,
    members: Vec<String>,
}

impl Groups {
    pub fn list(&self) -> impl Iterator<Item = &Group> {
        self.groups.values()
    }

    /// Adds the groups from one more file. `name` is for a file that has only one group.
    pub fn read(
        &mut self,
        file: SourceFile,
        name: Option<&str>,
        options: &Options,
    ) -> Result<(), InputError> {
        let mut entries = Vec::new();
        let mut others = LineNumbers::default();
        let mut only_group = None;
        let mut summary = FileKind::Groups.read(file, options, &mut |row| {
            if row.shape.name == DIRECTORY_GROUPS {
                if name.is_some() {
                    return Err(InputError::NamedTwice);
                }
                entries.push(directory_entry(&row)?);
                return Ok(());
            }
            let own_name = row.text(InputField::Group);
            if name.is_some() && *only_group.get_or_insert_with(|| own_name.clone()) != own_name {
                return Err(InputError::NamedTwice);
            }
            let group = self.group_of(&row, name)?;
            let ids = member_ids(&row);
            match ObjectKind::of(&row.text(InputField::MemberType)) {
                ObjectKind::User if ids.is_empty() => {}
                ObjectKind::User => group.members.push(ids),
                ObjectKind::Group => {
                    let name =
                        Some(row.text(InputField::MemberName)).filter(|name| !name.is_empty());
                    group.nested.extend(name.or(ids.into_iter().next()));
                }
                ObjectKind::Everybody => group.has_everybody = true,
                ObjectKind::Other => others.push(row.line),
            }
            Ok(())
        })?;
        match name {
            // A file without rows is a group without members.
            Some(name) => self.group(name, "").lists_members = true,
            None if summary.has(InputField::Group) || summary.shape == DIRECTORY_GROUPS => {}
            None => return Err(InputError::UnnamedGroup),
        }
        check_pages(std::slice::from_mut(&mut summary));
        self.add_directory(&entries);
        if self.groups.is_empty() {
            summary.add_gap("It lists no groups, so no team can be linked.".into());
        }
        others.remark("Left out, because it is not a user", &mut summary.remarks);
        self.summaries.push(summary);
        Ok(())
    }

    /// Gives each group whose members are cut off or missing the members from a file of its own.
    /// Call it once all files are read.
    pub fn complete_from_own_files(&mut self) {
        let mut counts: HashMap<&String, usize> = HashMap::new();
        for (name, _) in self.groups.keys() {
            *counts.entry(name).or_default() += 1;
        }
        // The group and its own file, which has no id, must be the only two with that name.
        let incomplete = self.groups.iter().filter(|((name, id), group)| {
            !id.is_empty() && counts[name] == 2 && (group.looks_cut_off || !group.lists_members)
        });
        for key in Vec::from_iter(incomplete.map(|(key, _)| key.clone())) {
            if let Some(own) = self.groups.shift_remove(&(key.0.clone(), String::new()))
                && let Some(group) = self.groups.get_mut(&key)
            {
                *group =
                    Group { id: group.id.clone(), is_not_linkable: group.is_not_linkable, ..own };
            }
        }
    }

    fn group(&mut self, name: &str, id: &str) -> &mut Group {
        let new = || Group { name: name.into(), id: id.into(), ..Group::default() };
        self.groups.entry((fold(name), fold(id))).or_insert_with(new)
    }

    /// Returns the group that a row is about, and records what the row says about all of it.
    fn group_of(
        &mut self,
        row: &InputRow,
        given_name: Option<&str>,
    ) -> Result<&mut Group, InputError> {
        let group = match (row.get(InputField::Group), given_name) {
            (None, None) => return Err(InputError::UnnamedGroup),
            (_, Some(name)) => self.group(name, ""),
            (Some(cell), None) if cell.text.is_empty() => {
                return Err(InputError::at(row.line, "names no group"));
            }
            (Some(cell), None) => self.group(&cell.text, &row.text(InputField::GroupId)),
        };
        let count = row.text(InputField::MemberCount);
        let has_count = row.shape.fields.iter().any(|(field, _)| *field == InputField::MemberCount);
        group.lists_members |= !has_count || !count.is_empty();
        group.looks_cut_off |= row.shape.name == GRAPH_GROUPS && count == EXPANDED_MEMBERS;
        group.is_not_linkable |=
            booleans::boolean(&row.text(InputField::SecurityEnabled)) == Some(false);
        Ok(group)
    }

    /// Adds the groups that the entries are in, and those that are entries themselves.
    fn add_directory(&mut self, entries: &[DirectoryEntry]) {
        let by_dn: HashMap<String, &DirectoryEntry> =
            entries.iter().map(|it| (fold(&it.dn), it)).collect();
        for entry in entries {
            for dn in &entry.member_of {
                self.group_at(dn).add(entry);
            }
            if entry.kind == ObjectKind::Group || !entry.members.is_empty() {
                let group = self.group_at(&entry.dn);
                for member in &entry.members {
                    match by_dn.get(&fold(member)) {
                        Some(member) => group.add(member),
                        None => group.members.push(vec![member.clone()]),
                    }
                }
            }
        }
    }

    fn group_at(&mut self, dn: &str) -> &mut Group {
        let group = self.group(&values::common_name(dn), dn);
        group.lists_members = true;
        group
    }
}

impl Group {
    fn add(&mut self, entry: &DirectoryEntry) {
        match entry.kind {
            ObjectKind::User => self.members.push(entry.ids.clone()),
            ObjectKind::Group => self.nested.push(values::common_name(&entry.dn)),
            ObjectKind::Everybody | ObjectKind::Other => {}
        }
    }
}

fn member_ids(row: &InputRow) -> MemberIds {
    row.filled(InputField::Member).into_iter().map(|cell| cell.text).collect()
}

fn directory_entry(row: &InputRow) -> Result<DirectoryEntry, InputError> {
    let list = |field| {
        let cells = row.filled(field);
        if let Some(cell) = cells.iter().find(|cell| values::is_unjoined_list(&cell.text)) {
            return Err(row.invalid_cell(cell, "a list; join it with ; before Export-Csv"));
        }
        Ok(cells
            .iter()
            .flat_map(|cell| values::split_unescaped(&cell.text, ';'))
            .map(Into::into)
            .collect())
    };
    Ok(DirectoryEntry {
        dn: row.text(InputField::GroupId),
        kind: ObjectKind::of(&row.text(InputField::MemberType)),
        ids: member_ids(row),
        member_of: list(InputField::MemberOf)?,
        members: list(InputField::Members)?,
    })
}
