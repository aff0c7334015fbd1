//! Reads the people in an identity provider's export, as the provider would send them over SCIM.

use super::booleans;
use super::error::InputError;
use super::field::InputField;
use super::shapes::{TEMPLATE, column_matches};
use super::sheet::{Cell, FileSummary, InputRow, Options, PEOPLE, SourceFile, UNCHANGED_NAME};
use super::table::LineNumbers;
use crate::base::text::is_email_address;
use crate::directory::Idp;

/// One person in the export. A field is `None` if the file has no column for it, and empty if this
/// person has no value.
pub struct Person {
    pub line: usize,
    pub user_name: String,
    pub external_id: Option<String>,
    pub email: Option<String>,
    pub display_name: Option<String>,
    pub is_enabled: bool,
}

pub struct People {
    pub list: Vec<Person>,
    pub summary: FileSummary,
}

/// The lines that need a note in the report, by the kind of note.
#[derive(Default)]
struct NotedLines {
    others: LineNumbers,
    examples: LineNumbers,
    guests: LineNumbers,
    short_names: LineNumbers,
    garbled: LineNumbers,
    no_address: LineNumbers,
    no_state: LineNumbers,
}

impl People {
    /// Reads the people in an export.
    pub fn read(file: SourceFile, options: &Options, idp: Idp) -> Result<Self, InputError> {
        let keeps_guests = options
            .column_for(InputField::UserName)
            .is_some_and(|name| column_matches(name, UNCHANGED_NAME));
        let mut list = Vec::new();
        let mut noted = NotedLines::default();
        let mut summary = PEOPLE.read(file, options, &mut |row| {
            let renames_guests = (row.shape.is_entra || idp == Idp::Entra) && !keeps_guests;
            list.extend(person(&row, renames_guests, &mut noted)?);
            Ok(())
        })?;
        for (field, note) in [
            (InputField::Email, "It has no email column, so each userName is used as the email."),
            (
                InputField::Enabled,
                "It does not say who is disabled, so everybody is taken as enabled.",
            ),
        ] {
            if !summary.columns.contains_key(field.name()) {
                summary.notes.push(note.into());
            }
        }
        for (lines, what) in [
            (noted.others, "Left out, because it is not a user"),
            (noted.examples, "Left out, because it is the template's example"),
            (noted.guests, "A guest, whom Entra ID sends under their own address"),
            (noted.short_names, "The first column for userName is empty, so the next is used"),
            (
                noted.garbled,
                "The userName has a ?, perhaps a lost letter; export with -Encoding UTF8",
            ),
            (
                noted.no_address,
                "The userName is not an email address, so emails cannot be compared",
            ),
            (noted.no_state, "Taken as enabled, since the cell for that is empty"),
        ] {
            lines.note(what, &mut summary.notes);
        }
        if list.is_empty() { Err(InputError::NoPeople) } else { Ok(Self { list, summary }) }
    }
}

fn person(
    row: &InputRow,
    renames_guests: bool,
    noted: &mut NotedLines,
) -> Result<Option<Person>, InputError> {
    let line = row.line;
    let text = |field| row.get(field).map(value);
    let display_name = text(InputField::DisplayName);
    if text(InputField::ObjectType).is_some_and(|kind| !is_user(&kind)) {
        noted.others.push(line);
        return Ok(None);
    }
    if row.shape.name == TEMPLATE
        && display_name.as_ref().is_some_and(|name| name.starts_with("Example:"))
    {
        noted.examples.push(line);
        return Ok(None);
    }
    let mut user_name = text(InputField::UserName).unwrap_or_default();
    if let Some(address) = guest_address(&user_name).filter(|_| renames_guests) {
        noted.guests.push(line);
        user_name = address;
    }
    let email =
        text(InputField::Email).or_else(|| is_email_address(&user_name).then(|| user_name.clone()));
    let state = row.get(InputField::Enabled);
    for (lines, applies) in [
        (
            &mut noted.short_names,
            row.get(InputField::UserName).is_some_and(|cell| cell.is_fallback),
        ),
        (&mut noted.garbled, user_name.contains('?')),
        (&mut noted.no_address, email.is_none()),
        (&mut noted.no_state, state.as_ref().is_some_and(|cell| cell.text.is_empty())),
    ] {
        if applies {
            lines.push(line);
        }
    }
    let is_enabled = state
        .filter(|cell| !cell.text.is_empty())
        .map_or(Ok(true), |cell| is_enabled(row, &cell))?;
    let external_id = text(InputField::ExternalId).filter(|id| !id.is_empty());
    Ok(Some(Person { line, user_name, external_id, email, display_name, is_enabled }))
}

fn value(cell: Cell) -> String {
    if column_matches(cell.column, "Proxy addresses") {
        primary_address(&cell.text)
    } else {
        cell.text
    }
}

/// Returns the primary address in a list such as `smtp:a+b@example.com+SMTP:c@example.com`. The
/// upper-case `SMTP:` marks it.
fn primary_address(list: &str) -> String {
    let mut pieces =
        list.split(['+', ';']).map(str::trim).skip_while(|piece| !piece.starts_with("SMTP:"));
    let first = pieces.next().and_then(|piece| piece.strip_prefix("SMTP:"));
    first
        .into_iter()
        .chain(pieces.take_while(|piece| !piece.contains(':')))
        .collect::<Vec<_>>()
        .join("+")
}

/// Returns the address that Entra ID sends for a guest: `ada_example.org#EXT#@example.com` becomes
/// `ada@example.org`.
fn guest_address(user_name: &str) -> Option<String> {
    let marker = user_name.to_ascii_uppercase().find("#EXT#")?;
    let (name, domain) = user_name.get(..marker)?.rsplit_once('_')?;
    Some(format!("{name}@{domain}"))
}

fn is_user(kind: &str) -> bool {
    let last_word = kind.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    booleans::boolean(kind).unwrap_or(["", "user", "inetorgperson"].contains(&last_word.as_str()))
}

fn is_enabled(row: &InputRow, cell: &Cell) -> Result<bool, InputError> {
    // In Entra ID's template, the column [accountEnabled] actually asks "Block sign in?".
    let means_blocked = ["Block credential", "[accountEnabled]"]
        .iter()
        .any(|name| column_matches(cell.column, name));
    let meaning = if means_blocked {
        booleans::boolean(&cell.text).map(|blocked| !blocked)
    } else {
        booleans::is_enabled(&cell.text)
    };
    meaning.ok_or_else(|| row.invalid_cell(cell, "true, false or a known status"))
}
