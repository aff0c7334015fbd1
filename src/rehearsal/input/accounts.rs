//! The accounts that GHES has before the sync.

use std::collections::HashMap;

use super::error::InputError;
use super::field::Field;
use super::shapes::{ORGANIZATIONS, is_called};
use super::sheet::{ACCOUNTS, Cell, Options, Reading, Row};
use super::table::Lines;
use super::words;
use crate::base::text::{fold, quote};

pub struct Existing {
    pub line: usize,
    pub login: String,
    pub email: Option<String>,
    pub is_site_admin: bool,
    pub is_suspended: bool,
}

#[derive(Default)]
pub struct Accounts {
    pub users: Vec<Existing>,
    /// Their logins are taken too.
    pub organizations: Vec<String>,
    pub readings: Vec<Reading>,
    /// By folded login, the place in `users`. `None` for an organization.
    places: HashMap<String, Option<usize>>,
}

impl Accounts {
    /// Adds those of one more file, given as its name and its content.
    pub fn read(&mut self, file: (&str, &[u8]), options: &Options) -> Result<(), InputError> {
        let [mut organizations, mut bots, mut repeats, mut blanks] =
            [(); 4].map(|()| Lines::default());
        let (users_before, organizations_before) = (self.users.len(), self.organizations.len());
        let mut reading = ACCOUNTS.read(file, options, &mut |row| {
            let account = existing(&row)?;
            let kind = row.get(Field::AccountType).map(|cell| fold(&cell.text)).unwrap_or_default();
            let key = fold(&account.login);
            match (self.places.get(&key), kind.as_str()) {
                (Some(Some(place)), _) if !account.agrees_with(&self.users[*place]) => {
                    let problem = format!(
                        "has the login {} again, with another email, role or state",
                        quote(&account.login)
                    );
                    return Err(InputError::at(row.line, problem));
                }
                (Some(_), _) => repeats.push(row.line),
                (None, "bot" | "mannequin") => bots.push(row.line),
                (None, kind) if kind == "organization" || row.shape.name == ORGANIZATIONS => {
                    organizations.push(row.line);
                    self.places.insert(key, None);
                    self.organizations.push(account.login);
                }
                (None, _) => {
                    if [Field::SiteAdmin, Field::Suspended]
                        .into_iter()
                        .any(|field| is_blank(&row, field))
                    {
                        blanks.push(row.line);
                    }
                    self.places.insert(key, Some(self.users.len()));
                    self.users.push(account);
                }
            }
            Ok(())
        })?;
        let has_users = self.users.len() > users_before;
        for (field, note) in [
            (
                Field::AccountEmail,
                "It has no emails, so other-email and second-account cannot be found.",
            ),
            (Field::SiteAdmin, "It has no roles, so nobody is taken as a site administrator."),
            (
                Field::Suspended,
                "It does not say who is suspended, so every account is taken as active.",
            ),
        ] {
            if has_users && !reading.columns.contains_key(field.name()) {
                reading.notes.push(note.into());
            }
        }
        if !has_users && self.organizations.len() == organizations_before {
            reading.notes.push("It adds no accounts.".into());
        }
        organizations.note("An organization, whose login nobody can get", &mut reading.notes);
        blanks.note(
            "Taken as an active user, where the role or the state is empty",
            &mut reading.notes,
        );
        bots.note("Left out, since not a person", &mut reading.notes);
        repeats.note("A login that was listed before, and counts once", &mut reading.notes);
        self.readings.push(reading);
        Ok(())
    }

    pub fn user_called(&self, login: &str) -> Option<&Existing> {
        self.users.get((*self.places.get(&fold(login))?)?)
    }
}

impl Existing {
    fn agrees_with(&self, earlier: &Self) -> bool {
        let emails_agree = self.email.is_none()
            || self.email.as_deref().map(fold) == earlier.email.as_deref().map(fold);
        emails_agree
            && self.is_site_admin <= earlier.is_site_admin
            && self.is_suspended <= earlier.is_suspended
    }
}

/// Such a cell is empty for an account that is not suspended.
fn is_time(cell: &Cell) -> bool {
    is_called(cell.column, "suspended_at")
}

fn is_blank(row: &Row, field: Field) -> bool {
    row.get(field).is_some_and(|cell| cell.text.is_empty() && !is_time(&cell))
}

fn existing(row: &Row) -> Result<Existing, InputError> {
    let filled = |field| row.get(field).filter(|cell| !cell.text.is_empty());
    let flag = |field, read: fn(&str) -> Option<bool>, expected| match filled(field) {
        Some(cell) if is_time(&cell) => Ok(true),
        Some(cell) => read(&cell.text).ok_or_else(|| row.cannot_read(&cell, expected)),
        None => Ok(false),
    };
    Ok(Existing {
        line: row.line,
        login: filled(Field::Login).ok_or_else(|| InputError::at(row.line, "has no login"))?.text,
        email: filled(Field::AccountEmail).map(|cell| cell.text),
        is_site_admin: flag(Field::SiteAdmin, words::is_admin, "admin, user, true or false")?,
        is_suspended: flag(
            Field::Suspended,
            words::is_suspended,
            "suspended, active, true or false",
        )?,
    })
}
