//! The accounts that GHES has before the sync.

use std::collections::HashMap;

use chrono::NaiveDate;

use super::booleans;
use super::error::InputError;
use super::field::InputField;
use super::formats::LineNumbers;
use super::known_shapes::ORGANIZATIONS;
use super::shapes::column_matches;
use super::sheet::{Cell, FileKind, FileSummary, InputRow, Options, SourceFile};
use crate::base::text::{fold, quote};

/// The setup user, and the accounts that GHES makes for itself.
const BUILT_IN: [&str; 3] = ["scim-admin", "ghost", "actions-admin"];

/// A user account from one of GHES's reports.
pub struct ExistingAccount {
    pub line: usize,
    pub login: String,
    /// The login in the file, which differs from `login` once a plan has renamed the account.
    pub first_login: String,
    pub email: Option<String>,
    /// False if the file has no emails at all, as opposed to none for this account.
    pub has_email_column: bool,
    pub is_site_admin: bool,
    pub is_suspended: bool,
    /// True for an account of GHES itself, for a bot, and for one that `--built-in` names.
    pub is_built_in: bool,
    pub last_active: Option<NaiveDate>,
    pub repositories: Option<u64>,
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
        let mut mannequins = LineNumbers::default();
        let mut unreadable = LineNumbers::default();
        let mut repeats = LineNumbers::default();
        let mut blanks = LineNumbers::default();
        let users_before = self.users.len();
        let organizations_before = self.organizations.len();
        let mut rows = 0;
        let mut summary = FileKind::Accounts.read(file, options, &mut |row| {
            rows += 1;
            let mut account = existing(&row, &mut unreadable)?;
            let kind =
                row.get(InputField::AccountType).map(|cell| fold(&cell.text)).unwrap_or_default();
            let key = fold(&account.login);
            account.is_built_in =
                kind == "bot" || key.ends_with("[bot]") || BUILT_IN.contains(&key.as_str());
            match (self.index_by_login.get(&key), kind.as_str()) {
                (Some(Some(index)), _) if !account.agrees_with(&self.users[*index]) => {
                    let problem = format!(
                        "has the login {} again, with another email, role or state",
                        quote(&account.login)
                    );
                    return Err(InputError::at(row.line, problem));
                }
                (Some(_), _) => repeats.push(row.line),
                (None, "mannequin") => mannequins.push(row.line),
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
        for (field, remark) in [
            (
                InputField::SiteAdmin,
                "It has no roles, so nobody is assumed to be a site administrator.",
            ),
            (
                InputField::Suspended,
                "It does not say who is suspended, so every account is assumed to be active.",
            ),
        ] {
            if has_users && !summary.has(field) {
                summary.remarks.push(remark.into());
            }
        }
        if has_users && !summary.has(InputField::AccountEmail) {
            summary.add_gap(
                "It has no emails, so takeovers and second accounts cannot be checked by address."
                    .into(),
            );
        }
        if rows == 0 && summary.shape != ORGANIZATIONS {
            summary.add_gap(
                "It lists no accounts, so takeovers and lock-outs cannot be checked.".into(),
            );
        } else if !has_users && self.organizations.len() == organizations_before {
            summary.remarks.push("It adds no accounts.".into());
        }
        organizations
            .remark("An organization, so no person can get its login", &mut summary.remarks);
        blanks.remark(
            "Assumed to be an active user, because the role or the state is empty",
            &mut summary.remarks,
        );
        unreadable.remark("Not ranked, because the last activity is not a date like 2026-01-31 or the repository count is not a number", &mut summary.remarks);
        mannequins.remark("Left out, because it is not a person", &mut summary.remarks);
        repeats.remark("Counted once, because the login was listed before", &mut summary.remarks);
        self.summaries.push(summary);
        Ok(())
    }

    /// Returns the index in `users` of the account with this login.
    pub fn index_of(&self, login: &str) -> Option<usize> {
        *self.index_by_login.get(&fold(login))?
    }

    pub fn user_by_login(&self, login: &str) -> Option<&ExistingAccount> {
        self.users.get(self.index_of(login)?)
    }

    /// Returns true if a user or an organization has this login.
    pub fn is_taken(&self, login: &str) -> bool {
        self.index_by_login.contains_key(&fold(login))
    }

    /// Marks an account as built in. Returns false if no account has the login.
    pub fn mark_built_in(&mut self, login: &str) -> bool {
        let account = self.index_of(login).and_then(|index| self.users.get_mut(index));
        account.map(|account| account.is_built_in = true).is_some()
    }

    /// Gives the account at `index` a login that is free.
    pub fn rename(&mut self, index: usize, login: &str) {
        if let Some(account) = self.users.get_mut(index) {
            self.index_by_login.remove(&fold(&account.login));
            self.index_by_login.insert(fold(login), Some(index));
            account.login = login.into();
        }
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

fn existing(row: &InputRow, unreadable: &mut LineNumbers) -> Result<ExistingAccount, InputError> {
    let filled = |field| row.get(field).filter(|cell| !cell.text.is_empty());
    let flag = |field, read: fn(&str) -> Option<bool>, expected| match filled(field) {
        Some(cell) if is_time(&cell) => Ok(true),
        Some(cell) => read(&cell.text).ok_or_else(|| row.invalid_cell(&cell, expected)),
        None => Ok(false),
    };
    let login =
        filled(InputField::Login).ok_or_else(|| InputError::at(row.line, "has no login"))?.text;
    let known =
        |field| filled(field).filter(|cell| !["n/a", "never"].contains(&fold(&cell.text).as_str()));
    let day = |cell: Cell| {
        NaiveDate::parse_and_remainder(&cell.text, "%Y-%m-%d").ok().map(|(day, _)| day)
    };
    let last_active = known(InputField::LastActive).map(day);
    let repositories = known(InputField::Repositories).map(|cell| cell.text.parse().ok());
    if last_active == Some(None) || repositories == Some(None) {
        unreadable.push(row.line);
    }
    Ok(ExistingAccount {
        line: row.line,
        first_login: login.clone(),
        login,
        has_email_column: row.get(InputField::AccountEmail).is_some(),
        is_built_in: false,
        last_active: last_active.flatten(),
        repositories: repositories.flatten(),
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
