//! The accounts that GHES has before the sync.

use std::collections::HashMap;
use std::rc::Rc;

use chrono::NaiveDate;

use super::booleans;
use super::error::InputError;
use super::field::InputField;
use super::formats::LineNumbers;
use super::known_shapes::ORGANIZATIONS;
use super::pages::check_pages;
use super::shapes::column_matches;
use super::sheet::{Cell, FileKind, FileSummary, InputRow, Options, SourceFile};
use super::spreadsheet::{Changes, WrittenDate};
use super::values::whole_number;
use crate::base::text::{fold, quote};

/// The setup user, and the accounts that GHES makes for itself.
const BUILT_IN: [&str; 3] = ["scim-admin", "ghost", "actions-admin"];
/// An account counts as dormant if it was last active this long before the most recent one.
const DORMANT_DAYS: i64 = 90;

/// A user account from one of GHES's reports.
#[derive(Clone)]
pub struct ExistingAccount {
    pub file: Rc<str>,
    pub line: usize,
    pub id: Option<u64>,
    pub login: String,
    /// The login in the file, which differs from `login` once a plan has renamed the account.
    pub first_login: String,
    /// The logins that a plan has renamed it from.
    pub former_logins: Vec<String>,
    /// True if the login looks as if a spreadsheet had changed it.
    pub is_altered: bool,
    pub email: Option<String>,
    /// False if the file has no emails at all, as opposed to none for this account.
    pub has_email_column: bool,
    pub is_site_admin: bool,
    pub is_suspended: bool,
    /// True for an account of GHES itself, for a bot, and for one that `--built-in` names.
    pub is_built_in: bool,
    pub is_dormant: bool,
    pub last_active: Option<NaiveDate>,
    /// The same, or the earlier of the two if the date can be read in two ways.
    earliest_last_active: Option<NaiveDate>,
    pub repositories: Option<u64>,
}

/// The users and organizations from all the `--accounts` files.
#[derive(Clone, Default)]
pub struct ExistingAccounts {
    pub users: Vec<ExistingAccount>,
    /// The organizations' logins, which a person cannot get either.
    pub organizations: Vec<String>,
    pub summaries: Vec<FileSummary>,
    /// True if a page of the list may be missing.
    pub is_partial: bool,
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
        let mut dates = Vec::new();
        let name = Rc::from(file.name);
        let mut summary = FileKind::Accounts.read(file, options, &mut |row| {
            rows += 1;
            let (mut account, date) = existing(&name, &row, &mut unreadable)?;
            let kind =
                row.get(InputField::AccountType).map(|cell| fold(&cell.text)).unwrap_or_default();
            let key = fold(&account.login);
            account.is_built_in = kind == "bot" || is_built_in(&key);
            match (self.index_by_login.get(&key), kind.as_str()) {
                (Some(Some(index)), _) if !account.agrees_with(&self.users[*index]) => {
                    let problem = format!(
                        "has the login {} again, with another email, role or state",
                        quote(&account.login)
                    );
                    return Err(InputError::at(row.line, problem));
                }
                (Some(index), _) => {
                    repeats.push(row.line);
                    if let Some(index) = index {
                        self.users[*index].is_dormant |= account.is_dormant;
                    }
                }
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
                    dates.push(date);
                }
            }
            Ok(())
        })?;
        let added = &mut self.users[users_before..];
        let has_users = !added.is_empty();
        let unclear = set_activity(added, &dates);
        let changes = Changes::in_file(summary.format, added.iter().map(|it| it.login.as_str()));
        for account in added {
            account.is_altered = changes.may_affect_name(&account.login);
        }
        if has_users && !summary.has(InputField::Dormant) && !summary.has(InputField::LastActive) {
            let remark = "It does not say who is dormant, so a leaver's account whose address has gone to a new hire is taken for theirs.";
            summary.remarks.push(remark.into());
        }
        unclear.remark(
            "Not ranked, because no date in the file shows whether the day or the month comes first",
            &mut summary.remarks,
        );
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
        // An empty list may be the last page of another.
        let is_last_page = self.summaries.iter().any(|it| it.partial.is_some());
        if rows == 0 && summary.shape != ORGANIZATIONS && !is_last_page {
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
        unreadable.remark("Not ranked or not known by its id, because the last activity is not a date like 2026-01-31, or the id or the repository count is not a number", &mut summary.remarks);
        mannequins.remark("Left out, because it is not a person", &mut summary.remarks);
        repeats.remark("Counted once, because the login was listed before", &mut summary.remarks);
        self.summaries.push(summary);
        Ok(())
    }

    /// Call it once all files are read.
    pub fn finish(&mut self) {
        self.is_partial = !check_pages(&mut self.summaries);
        let latest = self.users.iter().filter_map(|it| it.earliest_last_active).max();
        for account in &mut self.users {
            if let Some((latest, own)) = latest.zip(account.earliest_last_active) {
                account.is_dormant |= (latest - own).num_days() > DORMANT_DAYS;
            }
        }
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
            account.former_logins.push(std::mem::replace(&mut account.login, login.into()));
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

/// Returns true for a login that GHES itself uses.
pub fn is_built_in(login: &str) -> bool {
    let login = fold(login);
    login.ends_with("[bot]") || BUILT_IN.contains(&login.as_str())
}

/// Gives each account its date. Returns the lines whose date could be read in two ways.
fn set_activity(accounts: &mut [ExistingAccount], dates: &[Option<WrittenDate>]) -> LineNumbers {
    let read = WrittenDate::reader(dates.iter().flatten().copied());
    let mut unclear = LineNumbers::default();
    for (account, date) in accounts.iter_mut().zip(dates) {
        account.last_active = date.and_then(&read);
        if date.is_some() && account.last_active.is_none() {
            unclear.push(account.line);
        }
        account.earliest_last_active = account.last_active.or(date.and_then(WrittenDate::earliest));
    }
    unclear
}

/// Returns true for a `suspended_at` cell, which is empty if the account is not suspended.
fn is_time(cell: &Cell) -> bool {
    column_matches(cell.column, "suspended_at")
}

fn is_blank(row: &InputRow, field: InputField) -> bool {
    row.get(field).is_some_and(|cell| cell.text.is_empty() && !is_time(&cell))
}

/// Returns the last activity too, which can be read only once the file's other dates are known.
fn existing(
    file: &Rc<str>,
    row: &InputRow,
    unreadable: &mut LineNumbers,
) -> Result<(ExistingAccount, Option<WrittenDate>), InputError> {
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
    let last_active = known(InputField::LastActive).map(|cell| WrittenDate::parse(&cell.text));
    let was_never_active = fold(&row.text(InputField::LastActive)) == "never";
    let shows_no_activity = row.get(InputField::LastActive).is_some()
        && last_active.flatten().is_none()
        && filled(InputField::Dormant).is_none();
    let repositories = known(InputField::Repositories).map(|cell| whole_number(&cell.text));
    let id = known(InputField::AccountId).map(|cell| whole_number(&cell.text));
    if matches!(last_active, Some(None)) || repositories == Some(None) || id == Some(None) {
        unreadable.push(row.line);
    }
    let account = ExistingAccount {
        file: file.clone(),
        id: id.flatten(),
        former_logins: Vec::new(),
        is_altered: false,
        is_dormant: was_never_active
            || shows_no_activity
            || flag(InputField::Dormant, booleans::boolean, "true or false")?,
        line: row.line,
        first_login: login.clone(),
        login,
        has_email_column: row.get(InputField::AccountEmail).is_some(),
        is_built_in: false,
        last_active: None,
        earliest_last_active: None,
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
    };
    Ok((account, last_active.flatten()))
}
