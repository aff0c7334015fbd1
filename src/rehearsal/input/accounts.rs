//! Reads the accounts that GHES has before the sync.

use std::collections::HashMap;

use super::booleans;
use super::error::InputError;
use super::field::InputField;
use super::shapes::{ORGANIZATIONS, column_matches};
use super::sheet::{ACCOUNTS, Cell, FileSummary, InputRow, Options, SourceFile};
use super::table::LineNumbers;
use crate::base::text::{fold, quote};

/// A user account from one of GHES's reports.
pub struct ExistingAccount {
    pub line: usize,
    pub login: String,
    pub email: Option<String>,
    pub is_site_admin: bool,
    pub is_suspended: bool,
}

/// The users and organizations from all the `--accounts` files.
#[derive(Default)]
pub struct ExistingAccounts {
    pub users: Vec<ExistingAccount>,
    /// The organizations' logins, which a person cannot get either.
    pub organizations: Vec<String>,
    pub summaries: Vec<FileSummary>,
    /// The index in `users` for each case-folded login, or `None` for an organization.
    index_by_login: HashMap<String, Option<usize>>,
}

impl ExistingAccounts {
    /// Adds the accounts from one more file.
    pub fn read(&mut self, file: SourceFile, options: &Options) -> Result<(), InputError> {
        let mut organizations = LineNumbers::default();
        let mut bots = LineNumbers::default();
        let mut repeats = LineNumbers::default();
        let mut blanks = LineNumbers::default();
        let users_before = self.users.len();
        let organizations_before = self.organizations.len();
        let mut summary = ACCOUNTS.read(file, options, &mut |row| {
            let account = existing(&row)?;
            let kind =
                row.get(InputField::AccountType).map(|cell| fold(&cell.text)).unwrap_or_default();
            let key = fold(&account.login);
            match (self.index_by_login.get(&key), kind.as_str()) {
                (Some(Some(index)), _) if !account.agrees_with(&self.users[*index]) => {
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
                    self.index_by_login.insert(key, None);
                    self.organizations.push(account.login);
                }
                (None, _) => {
                    if [InputField::SiteAdmin, InputField::Suspended]
                        .into_iter()
                        .any(|field| is_blank(&row, field))
                    {
                        blanks.push(row.line);
                    }
                    self.index_by_login.insert(key, Some(self.users.len()));
                    self.users.push(account);
                }
            }
            Ok(())
        })?;
        let has_users = self.users.len() > users_before;
        for (field, note) in [
            (
                InputField::AccountEmail,
                "It has no emails, so other-email and second-account cannot be found.",
            ),
            (InputField::SiteAdmin, "It has no roles, so nobody is taken as a site administrator."),
            (
                InputField::Suspended,
                "It does not say who is suspended, so every account is taken as active.",
            ),
        ] {
            if has_users && !summary.columns.contains_key(field.name()) {
                summary.notes.push(note.into());
            }
        }
        if !has_users && self.organizations.len() == organizations_before {
            summary.notes.push("It adds no accounts.".into());
        }
        organizations.note("An organization, whose login nobody can get", &mut summary.notes);
        blanks.note(
            "Taken as an active user, where the role or the state is empty",
            &mut summary.notes,
        );
        bots.note("Left out, because it is not a person", &mut summary.notes);
        repeats.note("A login that was listed before, and counts once", &mut summary.notes);
        self.summaries.push(summary);
        Ok(())
    }

    pub fn user_by_login(&self, login: &str) -> Option<&ExistingAccount> {
        self.users.get((*self.index_by_login.get(&fold(login))?)?)
    }
}

impl ExistingAccount {
    /// Returns true if this repeated row neither contradicts `earlier` nor adds to it.
    fn agrees_with(&self, earlier: &Self) -> bool {
        let emails_agree = self.email.is_none()
            || self.email.as_deref().map(fold) == earlier.email.as_deref().map(fold);
        emails_agree
            && self.is_site_admin <= earlier.is_site_admin
            && self.is_suspended <= earlier.is_suspended
    }
}

/// Returns true for a `suspended_at` cell, which is empty if the account is not suspended.
fn is_time(cell: &Cell) -> bool {
    column_matches(cell.column, "suspended_at")
}

fn is_blank(row: &InputRow, field: InputField) -> bool {
    row.get(field).is_some_and(|cell| cell.text.is_empty() && !is_time(&cell))
}

fn existing(row: &InputRow) -> Result<ExistingAccount, InputError> {
    let filled = |field| row.get(field).filter(|cell| !cell.text.is_empty());
    let flag = |field, read: fn(&str) -> Option<bool>, expected| match filled(field) {
        Some(cell) if is_time(&cell) => Ok(true),
        Some(cell) => read(&cell.text).ok_or_else(|| row.invalid_cell(&cell, expected)),
        None => Ok(false),
    };
    Ok(ExistingAccount {
        line: row.line,
        login: filled(InputField::Login)
            .ok_or_else(|| InputError::at(row.line, "has no login"))?
            .text,
        email: filled(InputField::AccountEmail).map(|cell| cell.text),
        is_site_admin: flag(
            InputField::SiteAdmin,
            booleans::is_admin,
            "admin, user, true or false",
        )?,
        is_suspended: flag(
            InputField::Suspended,
            booleans::is_suspended,
            "suspended, active, true or false",
        )?,
    })
}
