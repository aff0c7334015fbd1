//! Compares each person's outcome with all the others to find problems, and advises what to do
//! before the sync.

use std::collections::HashMap;

use super::input::{ExistingAccount, ExistingAccounts};
use super::report::{AccountOutcome, AccountResult, PersonOutcome, PersonResult, Warning};
use crate::base::text::{excerpt, fold, same_folded};
use crate::directory::DryRun;
use crate::model::ADMIN_LOGIN;

const RIVALS_NAMED: usize = 3;

/// Indexes over all people and accounts. Every key is a case-folded email or login.
pub struct Advisor<'r, 'a> {
    accounts: &'a ExistingAccounts,
    accounts_by_email: HashMap<String, &'a ExistingAccount>,
    people_by_email: HashMap<String, &'r PersonResult<'a>>,
    /// The people who are sent, by login and in the order of the sync.
    sent_by_login: HashMap<String, Vec<&'r PersonResult<'a>>>,
    /// The person who gets each login.
    login_owners: HashMap<String, &'r PersonResult<'a>>,
    /// The people who are disabled and so not sent, by login.
    skipped: HashMap<String, &'r PersonResult<'a>>,
}

impl<'r, 'a> Advisor<'r, 'a> {
    pub fn new(people: &'r [PersonResult<'a>], accounts: &'a ExistingAccounts) -> Self {
        let with_email = accounts
            .users
            .iter()
            .rev()
            .filter_map(|account| Some((fold(account.email.as_ref()?), account)));
        let mut advisor = Self {
            accounts,
            accounts_by_email: with_email.collect(),
            people_by_email: people
                .iter()
                .rev()
                .filter_map(|person| Some((fold(person.email?), person)))
                .collect(),
            sent_by_login: HashMap::new(),
            login_owners: HashMap::new(),
            skipped: HashMap::new(),
        };
        for person in people {
            let Some(login) = person.login.as_deref().map(fold) else { continue };
            if person.outcome == PersonOutcome::Skipped {
                advisor.skipped.insert(login, person);
                continue;
            }
            if person.outcome != PersonOutcome::Refused {
                advisor.login_owners.insert(login.clone(), person);
            }
            advisor.sent_by_login.entry(login).or_default().push(person);
        }
        advisor
    }

    /// Returns a person's warnings and the advice for them.
    pub fn advise_person(&self, person: &PersonResult) -> (Vec<Warning>, Vec<String>) {
        let login = person.login.as_deref().unwrap_or_default();
        let adopted =
            self.accounts.user_by_login(login).filter(|_| person.outcome == PersonOutcome::Adopted);
        let own = person.email.and_then(|email| self.accounts_by_email.get(&fold(email)).copied());
        let advise = |warning: &Warning| {
            match warning {
            Warning::Contested => self.contested_advice(person, login),
            Warning::OtherEmail => other_email_advice(person, adopted?, own),
            Warning::SecondAccount => own.filter(|_| person.outcome == PersonOutcome::Created).map(|own| self.second_account_advice(own, login)),
            Warning::SiteAdmin => adopted.filter(|account| account.is_site_admin).map(|_| {
                "If they should stay one, give them the role enterprise_owner at the provider, and keep a built-in administrator.".into()
            }),
            Warning::Unsuspends => adopted
                .filter(|account| account.is_suspended)
                .map(|_| "If it should stay suspended, leave them out of the sync, or rename the account first.".into()),
        }
        };
        let found = Warning::ALL.iter().filter_map(|warning| Some((*warning, advise(warning)?)));
        let (warnings, mut advice): (Vec<_>, Vec<_>) = found.unzip();
        advice.extend(
            person.reason.as_deref().map(|reason| refusal_advice(person, reason).to_owned()),
        );
        (warnings, advice)
    }

    /// Returns what the sync does to an existing account.
    pub fn account_result(&self, account: &'a ExistingAccount) -> AccountResult<'a> {
        let adopted_by =
            self.login_owners.get(&fold(&account.login)).map(|person| person.user_name);
        let outcome = match adopted_by {
            Some(_) => AccountOutcome::Adopted,
            None if account.is_suspended => AccountOutcome::Untouched,
            None => AccountOutcome::LockedOut,
        };
        AccountResult {
            login: &account.login,
            outcome,
            email: account.email.as_deref(),
            line: account.line,
            site_admin: account.is_site_admin,
            suspended: account.is_suspended,
            adopted_by,
            advice: (outcome == AccountOutcome::LockedOut).then(|| self.locked_out_advice(account)),
        }
    }

    /// Returns the advice for a person whose login other people would get too.
    fn contested_advice(&self, person: &PersonResult, login: &str) -> Option<String> {
        let all = self
            .sent_by_login
            .get(&fold(login))
            .filter(|all| all.len() > 1 && person.outcome != PersonOutcome::Skipped)?;
        let rivals = all.iter().filter(|rival| !std::ptr::eq(**rival, person)).take(RIVALS_NAMED);
        let mut rivals =
            rivals.map(|rival| excerpt(rival.user_name)).collect::<Vec<_>>().join(", ");
        if all.len() - 1 > RIVALS_NAMED {
            rivals += &format!(" and {} more", all.len() - 1 - RIVALS_NAMED);
        }
        Some(format!(
            "{login} is also the login of {rivals}. Give all but one of them another userName."
        ))
    }

    fn second_account_advice(&self, own: &ExistingAccount, login: &str) -> String {
        let old = excerpt(&own.login);
        match self.login_owners.get(&fold(&own.login)) {
            Some(other) => format!(
                "The account {old} has their email, but {} adopts it. If it is theirs, rename it to {login}.",
                excerpt(other.user_name)
            ),
            None => format!("Rename the account {old} to {login}."),
        }
    }

    /// Returns the advice for an account that nobody adopts.
    fn locked_out_advice(&self, account: &ExistingAccount) -> String {
        let key = fold(&account.login);
        let by_login =
            || self.sent_by_login.get(&key).and_then(|all| all.first()).or(self.skipped.get(&key));
        let owner = account
            .email
            .as_ref()
            .and_then(|email| self.people_by_email.get(&fold(email)))
            .or_else(by_login);
        let Some(owner) = owner.filter(|_| key != ADMIN_LOGIN) else {
            return match DryRun::login_of(&account.login) {
                _ if key == ADMIN_LOGIN => "GitHub advises this name for the built-in owner. If it is that, do nothing.",
                Some(login) if login == account.login => "Assign its owner to the app with a userName that gives this login, or suspend it.",
                _ => "No userName gives this login. Rename it to the login that its owner will get, or suspend it.",
            }
            .into();
        };
        let name = excerpt(owner.user_name);
        let login = owner.login.as_deref().unwrap_or_default();
        match owner.outcome {
            PersonOutcome::Created => {
                format!("Rename it to {login}, the login of {name}, who has its email.")
            }
            PersonOutcome::Adopted => format!(
                "{name} has its email, but adopts {login}. Rename the one that they should keep to {login}."
            ),
            PersonOutcome::Refused => {
                format!(
                    "{name} is refused. Fix that at the identity provider, and make sure that their userName gives this login."
                )
            }
            PersonOutcome::Skipped => {
                format!("{name} is disabled at the provider. Enable them, or suspend the account.")
            }
        }
    }
}

fn other_email_advice(
    person: &PersonResult,
    adopted: &ExistingAccount,
    own: Option<&ExistingAccount>,
) -> Option<String> {
    let login = &adopted.login;
    let email = adopted.email.as_deref()?;
    let then =
        own.map(|own| format!(", and then {} to {login}", excerpt(&own.login))).unwrap_or_default();
    (!same_folded(email, person.email?)).then(|| {
        format!(
            "The account {login} has {}. If it is somebody else's, rename it{then}.",
            excerpt(email)
        )
    })
}

/// Returns the advice for a person who is refused with the message `reason`.
fn refusal_advice(person: &PersonResult, reason: &str) -> &'static str {
    match &person.login {
        None => {
            "Change their userName at the provider, or try another attribute, as in --column userName=mail."
        }
        _ if reason.contains("already exists") => {
            "Remove the repeated row, or give each person their own value."
        }
        _ if reason.contains("by an organization") => {
            "Rename the organization, or give them another userName."
        }
        _ if reason.contains("gives the login") => "Give them another userName at the provider.",
        _ => "Fill in or correct that attribute at the provider.",
    }
}
