//! The people in an identity provider's export, as the provider would send them over SCIM.

use std::collections::HashMap;
use std::rc::Rc;

use super::error::InputError;
use super::field::InputField;
use super::formats::LineNumbers;
use super::known_shapes::{DIRECTORY, JUMPCLOUD, TEMPLATE};
use super::pages::check_pages;
use super::shapes::column_matches;
use super::sheet::{Cell, FileKind, FileSummary, InputRow, Options, SourceFile, UNCHANGED_NAME};
use super::spreadsheet::Changes;
use super::state;
use super::values::{self, ObjectKind};
use crate::base::text::{excerpt, fold, is_email_address, same_folded};
use crate::directory::Idp;

/// One person in the export. A field is `None` if the file has no column for it, and empty if this
/// person has no value.
pub struct Person {
    pub file: Rc<str>,
    pub line: usize,
    pub user_name: String,
    pub external_id: Option<String>,
    pub email: Option<String>,
    pub display_name: Option<String>,
    pub is_enabled: bool,
    pub old_names: Vec<OldValue>,
    pub old_emails: Vec<OldValue>,
    /// The other values by which a list of a group's members may name this person.
    pub other_ids: Vec<String>,
    /// The `userName` or the id, if it looks as if a spreadsheet had changed it.
    pub altered: Option<String>,
}

/// A name or an address that may lead to a person's existing account.
pub struct OldValue {
    pub column: String,
    pub text: String,
}

/// The people from all files.
#[derive(Default)]
pub struct People {
    pub list: Vec<Person>,
    pub summaries: Vec<FileSummary>,
    /// True if a page of the list may be missing.
    pub is_partial: bool,
    /// The first index in `list` for each folded `userName`.
    by_user_name: HashMap<String, usize>,
}

/// The lines that need a remark in the report, by the kind of remark.
#[derive(Default)]
struct NotedLines {
    others: LineNumbers,
    examples: LineNumbers,
    guests: LineNumbers,
    short_names: LineNumbers,
    garbled: LineNumbers,
    no_address: LineNumbers,
    no_state: LineNumbers,
    unjoined: LineNumbers,
    repeats: LineNumbers,
    altered: LineNumbers,
}

impl People {
    /// Adds the people from one more file.
    pub fn read(
        &mut self,
        file: SourceFile,
        options: &Options,
        idp: Idp,
    ) -> Result<(), InputError> {
        let keeps_guests = options
            .column_for(InputField::UserName)
            .is_some_and(|name| column_matches(name, UNCHANGED_NAME));
        let Self { list, by_user_name, .. } = self;
        let known = list.len();
        let name = Rc::from(file.name);
        let mut noted = NotedLines::default();
        let mut summary = FileKind::People.read(file, options, &mut |row| {
            let renames_guests = (row.shape.is_entra || idp == Idp::Entra) && !keeps_guests;
            let Some(person) = person(&name, &row, renames_guests, &mut noted)? else {
                return Ok(());
            };
            let first = *by_user_name.entry(fold(&person.user_name)).or_insert(list.len());
            match list.get_mut(first).filter(|first| first.is_repeated_by(&person)) {
                Some(first) => {
                    noted.repeats.push(person.line);
                    first.old_names.extend(person.old_names);
                    first.old_emails.extend(person.old_emails);
                }
                None => list.push(person),
            }
            Ok(())
        })?;
        // A page that is given twice must not stand in for another.
        summary.entries = summary.entries.saturating_sub(noted.repeats.count());
        let changes =
            Changes::in_file(summary.format, list[known..].iter().map(|it| it.user_name.as_str()));
        for person in &mut list[known..] {
            let name = Some(&person.user_name).filter(|name| changes.may_affect_name(name));
            let id = person.external_id.as_ref().filter(|id| changes.may_affect_id(id));
            person.altered = name.or(id).cloned();
            if person.altered.is_some() {
                noted.altered.push(person.line);
            }
        }
        if summary.entries > 0 {
            summary.remarks.extend(remarks_on_columns(&summary, options));
        }
        for (lines, what) in [
            (noted.others, "Left out, because it is not a user"),
            (noted.repeats, "Counted once, because the person was listed before"),
            (
                noted.unjoined,
                "A cell has the name of a list's type instead of its values; join the list with ; before Export-Csv",
            ),
            (noted.examples, "Left out, because it is the template's example"),
            (noted.guests, "A guest, whom Entra ID sends under their own address"),
            (noted.short_names, "The first column for userName is empty, so the next is used"),
            (
                noted.garbled,
                "The userName has a ?, which may be a letter that the export lost; export with -Encoding UTF8",
            ),
            (
                noted.no_address,
                "The userName is not an email address, so emails cannot be compared",
            ),
            (noted.no_state, "Taken as enabled, because the cell for that is empty"),
            (
                noted.altered,
                "A spreadsheet may have taken the userName or the id for a number or a date, and changed it",
            ),
        ] {
            lines.remark(what, &mut summary.remarks);
        }
        self.summaries.push(summary);
        if self.list.is_empty() { Err(InputError::NoPeople) } else { Ok(()) }
    }

    /// Call it once all files are read.
    pub fn check_pages(&mut self) {
        self.is_partial = !check_pages(&mut self.summaries);
    }

    /// Returns the index in `list` of the first person with this `userName`.
    pub fn index_of(&self, user_name: &str) -> Option<usize> {
        self.by_user_name.get(&fold(user_name)).copied()
    }
}

impl Person {
    /// Returns the email, if they have one.
    pub fn address(&self) -> Option<&str> {
        self.email.as_deref().filter(|email| !email.is_empty())
    }

    fn is_repeated_by(&self, other: &Self) -> bool {
        !self.user_name.is_empty()
            && self.external_id == other.external_id
            && self.email.as_deref().map(fold) == other.email.as_deref().map(fold)
            && self.display_name == other.display_name
            && self.is_enabled == other.is_enabled
    }
}

fn remarks_on_columns(summary: &FileSummary, options: &Options) -> Vec<String> {
    let mut remarks = Vec::new();
    if !summary.has(InputField::Email) {
        remarks.push("It has no email column, so each userName is used as the email.".into());
    }
    if !summary.has(InputField::Enabled) && !summary.has(InputField::Disabled) {
        remarks.push("It does not say who is disabled, so everybody is taken as enabled.".into());
    }
    if let Some(column) =
        options.column_for(InputField::Enabled).filter(|it| state::names_disabled(it))
    {
        remarks.push(format!(
            "The name of the column {} suggests that true means disabled, so it is read that way.",
            excerpt(column)
        ));
    }
    if summary.shape == JUMPCLOUD && options.column_for(InputField::UserName).is_none() {
        remarks.push("The email is used as the userName. If your app sends the username, give --column userName=username.".into());
    }
    remarks
}

fn person(
    file: &Rc<str>,
    row: &InputRow,
    renames_guests: bool,
    noted: &mut NotedLines,
) -> Result<Option<Person>, InputError> {
    let line = row.line;
    let text = |field| row.get(field).map(|cell| value(cell, row.shape.name == DIRECTORY));
    let display_name = text(InputField::DisplayName);
    let mut user_name = text(InputField::UserName).unwrap_or_default();
    // A directory also holds domains and units, which may have no class in the file.
    let is_nameless_entry = row.shape.name == DIRECTORY
        && user_name.is_empty()
        && row.text(InputField::ObjectType).is_empty();
    if ObjectKind::of(&row.text(InputField::ObjectType)) != ObjectKind::User
        || state::is_computer(row)
        || is_nameless_entry
    {
        noted.others.push(line);
        return Ok(None);
    }
    if row.shape.name == TEMPLATE
        && display_name.as_ref().is_some_and(|name| name.starts_with("Example:"))
    {
        noted.examples.push(line);
        return Ok(None);
    }
    if renames_guests && let Some(address) = guest_address(&user_name) {
        noted.guests.push(line);
        user_name = address;
    }
    let email =
        text(InputField::Email).or_else(|| is_email_address(&user_name).then(|| user_name.clone()));
    let is_enabled = state::is_enabled(row)?;
    let has_state =
        [InputField::Enabled, InputField::Disabled].iter().any(|it| row.get(*it).is_some());
    let lists = row.filled(InputField::OldEmails);
    for (lines, applies) in [
        (
            &mut noted.short_names,
            row.get(InputField::UserName).is_some_and(|cell| cell.is_fallback),
        ),
        (&mut noted.garbled, user_name.contains('?')),
        (&mut noted.no_address, email.is_none()),
        (&mut noted.no_state, has_state && is_enabled.is_none()),
        (&mut noted.unjoined, lists.iter().any(|cell| values::is_unjoined_list(&cell.text))),
    ] {
        if applies {
            lines.push(line);
        }
    }
    let mut old_emails = old_values(lists, values::addresses);
    // LDIF may have several, of which the first is taken as the main one.
    old_emails.extend(old_values(row.filled(InputField::Email), values::addresses));
    old_emails.retain(|old| !email.as_ref().is_some_and(|email| same_folded(email, &old.text)));
    let split = |names: &str| names.split(';').map(|name| name.trim().into()).collect();
    let other_ids = row.filled(InputField::OtherIds).into_iter().map(|cell| cell.text);
    let external_id = text(InputField::ExternalId).filter(|id| !id.is_empty());
    Ok(Some(Person {
        file: file.clone(),
        altered: None,
        line,
        old_names: old_values(row.filled(InputField::OldNames), split),
        old_emails,
        other_ids: other_ids
            .filter(|id| *id != user_name && Some(id) != external_id.as_ref())
            .collect(),
        user_name,
        external_id,
        email,
        display_name,
        is_enabled: is_enabled.unwrap_or(true),
    }))
}

fn old_values(cells: Vec<Cell>, split: impl Fn(&str) -> Vec<String>) -> Vec<OldValue> {
    let of_cell = |cell: &Cell| {
        let column = cell.column.to_owned();
        split(&cell.text).into_iter().map(move |text| OldValue { column: column.clone(), text })
    };
    cells.iter().flat_map(of_cell).collect()
}

/// Returns the one value of a cell. An attribute of a directory may have several, and the first counts.
fn value(cell: Cell, is_directory: bool) -> String {
    if column_matches(cell.column, "Proxy addresses") {
        values::primary_address(&cell.text)
    } else if is_directory {
        cell.text.split(';').next().unwrap_or_default().into()
    } else {
        cell.text
    }
}

/// Returns the address that Entra ID sends for a guest: `ada_example.org#EXT#@example.com` becomes
/// `ada@example.org`.
fn guest_address(user_name: &str) -> Option<String> {
    let marker = user_name.to_ascii_uppercase().find("#EXT#")?;
    let (name, domain) = user_name.get(..marker)?.rsplit_once('_')?;
    Some(format!("{name}@{domain}"))
}
