//! The people in a provider's export, as the provider would send them.

use super::error::InputError;
use super::field::Field;
use super::shapes::{TEMPLATE, is_called};
use super::sheet::{Cell, Options, PEOPLE, Reading, Row, UNCHANGED_NAME};
use super::table::Lines;
use super::words;
use crate::base::text::is_email_address;
use crate::directory::Idp;

/// `None` is what the file has no column for. An empty text is what the person lacks.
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
    pub reading: Reading,
}

#[derive(Default)]
struct Oddities {
    others: Lines,
    examples: Lines,
    guests: Lines,
    short_names: Lines,
    garbled: Lines,
    no_address: Lines,
    no_state: Lines,
}

impl People {
    /// `file` is its name and its content.
    pub fn read(file: (&str, &[u8]), options: &Options, idp: Idp) -> Result<Self, InputError> {
        let keeps_guests =
            options.column_for(Field::UserName).is_some_and(|name| is_called(name, UNCHANGED_NAME));
        let (mut list, mut odd) = (Vec::new(), Oddities::default());
        let mut reading = PEOPLE.read(file, options, &mut |row| {
            let renames_guests = (row.shape.is_entra || idp == Idp::Entra) && !keeps_guests;
            list.extend(person(&row, renames_guests, &mut odd)?);
            Ok(())
        })?;
        for (field, note) in [
            (Field::Email, "It has no email column, so each userName is used as the email."),
            (Field::Enabled, "It does not say who is disabled, so everybody is taken as enabled."),
        ] {
            if !reading.columns.contains_key(field.name()) {
                reading.notes.push(note.into());
            }
        }
        for (lines, what) in [
            (odd.others, "Left out, since not a user"),
            (odd.examples, "Left out, since the template's example"),
            (odd.guests, "A guest, sent as Entra ID does under their own address"),
            (odd.short_names, "The first column for userName is empty, so the next is used"),
            (
                odd.garbled,
                "The userName has a ?, perhaps a lost letter; export with -Encoding UTF8",
            ),
            (odd.no_address, "The userName is no address, so emails cannot be compared"),
            (odd.no_state, "Taken as enabled, since the cell for that is empty"),
        ] {
            lines.note(what, &mut reading.notes);
        }
        if list.is_empty() { Err(InputError::NoPeople) } else { Ok(Self { list, reading }) }
    }
}

fn person(
    row: &Row,
    renames_guests: bool,
    odd: &mut Oddities,
) -> Result<Option<Person>, InputError> {
    let (line, text) = (row.line, |field| row.get(field).map(value));
    let display_name = text(Field::DisplayName);
    if text(Field::ObjectType).is_some_and(|kind| !is_user(&kind)) {
        odd.others.push(line);
        return Ok(None);
    }
    if row.shape.name == TEMPLATE
        && display_name.as_ref().is_some_and(|name| name.starts_with("Example:"))
    {
        odd.examples.push(line);
        return Ok(None);
    }
    let mut user_name = text(Field::UserName).unwrap_or_default();
    if let Some(address) = guest_address(&user_name).filter(|_| renames_guests) {
        odd.guests.push(line);
        user_name = address;
    }
    let email =
        text(Field::Email).or_else(|| is_email_address(&user_name).then(|| user_name.clone()));
    let state = row.get(Field::Enabled);
    for (lines, applies) in [
        (&mut odd.short_names, row.get(Field::UserName).is_some_and(|cell| cell.is_fallback)),
        (&mut odd.garbled, user_name.contains('?')),
        (&mut odd.no_address, email.is_none()),
        (&mut odd.no_state, state.as_ref().is_some_and(|cell| cell.text.is_empty())),
    ] {
        if applies {
            lines.push(line);
        }
    }
    let is_enabled = state
        .filter(|cell| !cell.text.is_empty())
        .map_or(Ok(true), |cell| is_enabled(row, &cell))?;
    let external_id = text(Field::ExternalId).filter(|id| !id.is_empty());
    Ok(Some(Person { line, user_name, external_id, email, display_name, is_enabled }))
}

fn value(cell: Cell) -> String {
    if is_called(cell.column, "Proxy addresses") { primary_address(&cell.text) } else { cell.text }
}

/// From a list such as `smtp:a+b@example.com+SMTP:c@example.com`, where capitals mark it.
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

/// `ada_example.org#EXT#@example.com` is sent as `ada@example.org`.
fn guest_address(user_name: &str) -> Option<String> {
    let marker = user_name.to_ascii_uppercase().find("#EXT#")?;
    let (name, domain) = user_name.get(..marker)?.rsplit_once('_')?;
    Some(format!("{name}@{domain}"))
}

fn is_user(kind: &str) -> bool {
    let last_word = kind.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    words::boolean(kind).unwrap_or(["", "user", "inetorgperson"].contains(&last_word.as_str()))
}

fn is_enabled(row: &Row, cell: &Cell) -> Result<bool, InputError> {
    // The template asks "Block sign in?" under the opposite name.
    let means_blocked =
        ["Block credential", "[accountEnabled]"].iter().any(|name| is_called(cell.column, name));
    let meaning = if means_blocked {
        words::boolean(&cell.text).map(|blocked| !blocked)
    } else {
        words::is_enabled(&cell.text)
    };
    meaning.ok_or_else(|| row.cannot_read(cell, "true, false or a known status"))
}
