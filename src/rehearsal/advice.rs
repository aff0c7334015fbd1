//! What is wrong with an outcome, seen beside all the others, and what to do before the sync.

use std::collections::HashMap;

use super::input::{Accounts, Existing};
use super::outcome::{AccountOutcome, AccountResult, Outcome, PersonResult, Warning};
use crate::base::text::{excerpt, fold, same_folded};
use crate::directory::DryRun;
use crate::model::ADMIN_LOGIN;

const RIVALS_NAMED: usize = 3;

/// All keys are folded.
pub struct Overview<'r, 'a> {
    accounts: &'a Accounts,
    accounts_by_email: HashMap<String, &'a Existing>,
    people_by_email: HashMap<String, &'r PersonResult<'a>>,
    /// Those who are sent, in order.
    claimants: HashMap<String, Vec<&'r PersonResult<'a>>>,
    winners: HashMap<String, &'r PersonResult<'a>>,
    skipped: HashMap<String, &'r PersonResult<'a>>,
}

impl<'r, 'a> Overview<'r, 'a> {
    pub fn new(people: &'r [PersonResult<'a>], accounts: &'a Accounts) -> Self {
        let with_email = accounts
            .users
            .iter()
            .rev()
            .filter_map(|account| Some((fold(account.email.as_ref()?), account)));
        let mut overview = Self {
            accounts,
            accounts_by_email: with_email.collect(),
            people_by_email: people
                .iter()
                .rev()
                .filter_map(|person| Some((fold(person.email?), person)))
                .collect(),
            claimants: HashMap::new(),
            winners: HashMap::new(),
            skipped: HashMap::new(),
        };
        for person in people {
            let Some(login) = person.login.as_deref().map(fold) else { continue };
            if person.outcome == Outcome::Skipped {
                overview.skipped.insert(login, person);
                continue;
            }
            overview
                .winners
                .extend((person.outcome != Outcome::Refused).then(|| (login.clone(), person)));
            overview.claimants.entry(login).or_default().push(person);
        }
        overview
    }

    pub fn of_person(&self, person: &PersonResult) -> (Vec<Warning>, Vec<String>) {
        let login = person.login.as_deref().unwrap_or_default();
        let adopted =
            self.accounts.user_called(login).filter(|_| person.outcome == Outcome::Adopted);
        let own = person.email.and_then(|email| self.accounts_by_email.get(&fold(email)).copied());
        let advise = |warning: &Warning| {
            match warning {
            Warning::Contested => self.contest(person, login),
            Warning::OtherEmail => other_email(person, adopted?, own),
            Warning::SecondAccount => own.filter(|_| person.outcome == Outcome::Created).map(|own| self.second_account(own, login)),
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
        advice.extend(person.reason.as_deref().map(|reason| remedy(person, reason).to_owned()));
        (warnings, advice)
    }

    pub fn of_account(&self, account: &'a Existing) -> AccountResult<'a> {
        let adopted_by = self.winners.get(&fold(&account.login)).map(|person| person.user_name);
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
            advice: (outcome == AccountOutcome::LockedOut).then(|| self.way_back(account)),
        }
    }

    fn contest(&self, person: &PersonResult, login: &str) -> Option<String> {
        let all = self
            .claimants
            .get(&fold(login))
            .filter(|all| all.len() > 1 && person.outcome != Outcome::Skipped)?;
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

    fn second_account(&self, own: &Existing, login: &str) -> String {
        let old = excerpt(&own.login);
        match self.winners.get(&fold(&own.login)) {
            Some(other) => format!(
                "The account {old} has their email, but {} adopts it. If it is theirs, rename it to {login}.",
                excerpt(other.user_name)
            ),
            None => format!("Rename the account {old} to {login}."),
        }
    }

    fn way_back(&self, account: &Existing) -> String {
        let key = fold(&account.login);
        let by_login =
            || self.claimants.get(&key).and_then(|all| all.first()).or(self.skipped.get(&key));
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
        let (name, login) = (excerpt(owner.user_name), owner.login.as_deref().unwrap_or_default());
        match owner.outcome {
            Outcome::Created => {
                format!("Rename it to {login}, the login of {name}, who has its email.")
            }
            Outcome::Adopted => format!(
                "{name} has its email, but adopts {login}. Rename the one that they should keep to {login}."
            ),
            Outcome::Refused => {
                format!("{name} is refused. Mend that, so that their login is this one.")
            }
            Outcome::Skipped => {
                format!("{name} is disabled at the provider. Enable them, or suspend the account.")
            }
        }
    }
}

fn other_email(
    person: &PersonResult,
    adopted: &Existing,
    own: Option<&Existing>,
) -> Option<String> {
    let (login, email) = (&adopted.login, adopted.email.as_deref()?);
    let then =
        own.map(|own| format!(", and then {} to {login}", excerpt(&own.login))).unwrap_or_default();
    (!same_folded(email, person.email?)).then(|| {
        format!(
            "The account {login} has {}. If it is somebody else's, rename it{then}.",
            excerpt(email)
        )
    })
}

fn remedy(person: &PersonResult, reason: &str) -> &'static str {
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
