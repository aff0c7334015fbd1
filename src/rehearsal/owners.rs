//! Who an account belongs to, judged from its email and its login. GHES itself looks only at the
//! login, so all of this is a hint for an administrator, whose own decisions come first.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::input::{ExistingAccount, ExistingAccounts, OldValue, Person};
use super::stated_owners::StatedOwner;
use super::sync::{Attempt, FirstSync};
use crate::base::text::{excerpt, fold, same_folded};
use crate::directory::DryRun;
use crate::model::Platform;

/// At most this many people or accounts are kept for one address or name. More would not make a
/// shared one any clearer, and would take quadratic time.
const KEPT_PER_KEY: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// An old name, which a namesake could have had too.
    OldName,
    /// A secondary address under another name, which may be a leaver's or a manager's.
    Alias,
    /// The login is an old name, and the two emails also share another name before the `@`.
    OldNameAndMailbox,
    OldAddress,
    Email,
    /// The administrator says so.
    Stated,
}

/// A reason to think that an account belongs to a person.
pub struct OwnershipClaim<'s, 'a> {
    pub attempt: &'s Attempt<'a>,
    /// The index of the account.
    pub account: usize,
    pub strength: Strength,
    /// True if both an old name and an address lead to the account.
    pub is_confirmed: bool,
    pub evidence: String,
}

/// An index of people and accounts by folded addresses and logins. Only an address has an `@`.
pub struct Owners<'s, 'a> {
    sync: &'s FirstSync<'a>,
    accounts: &'a ExistingAccounts,
    people_by_key: HashMap<String, Vec<usize>>,
    accounts_by_key: HashMap<String, Vec<usize>>,
    built_in_by_email: HashMap<String, &'a ExistingAccount>,
    /// The keys are indexes of accounts.
    stated: HashMap<usize, StatedOwner>,
    /// The indexes of the accounts that are stated to be a person's, by their folded `userName`.
    stated_accounts: HashMap<String, Vec<usize>>,
    /// The folded domains of the people's current addresses.
    domains: HashSet<String>,
}

impl OwnershipClaim<'_, '_> {
    /// Returns true if the evidence is enough to act on, as long as nobody else has a claim.
    pub fn is_strong(&self) -> bool {
        self.strength > Strength::Alias
    }
}

impl<'s, 'a> Owners<'s, 'a> {
    pub fn new(
        sync: &'s FirstSync<'a>,
        accounts: &'a ExistingAccounts,
        stated: HashMap<usize, StatedOwner>,
    ) -> Self {
        let people_by_key = index(sync.people.iter().map(keys_of_person));
        let accounts_by_key = index(accounts.users.iter().map(keys_of_account));
        let built_in = accounts.users.iter().filter(|account| account.is_built_in);
        let built_in_by_email =
            built_in.filter_map(|it| Some((fold(it.email.as_ref()?), it))).collect();
        let mut stated_accounts: HashMap<String, Vec<usize>> = HashMap::new();
        for (account, owner) in &stated {
            if let StatedOwner::Person(person) = owner {
                let name = fold(&sync.people[*person].person.user_name);
                stated_accounts.entry(name).or_default().push(*account);
            }
        }
        let domains = sync.people.iter().filter_map(|it| domain_of(it.person.address()?)).collect();
        Self {
            sync,
            accounts,
            people_by_key,
            accounts_by_key,
            built_in_by_email,
            stated,
            stated_accounts,
            domains,
        }
    }

    pub fn stated_owner(&self, account: usize) -> Option<StatedOwner> {
        self.stated.get(&account).copied()
    }

    /// Returns true if `email` looks like the person's own address in a domain that was given up.
    pub fn is_at_old_domain(&self, email: &str, person: &Person) -> bool {
        person.address().is_some_and(|own| has_same_mailbox(own, email))
            && domain_of(email).is_some_and(|domain| !self.domains.contains(&domain))
    }

    pub fn built_in_with(&self, email: &str) -> Option<&ExistingAccount> {
        self.built_in_by_email.get(&fold(email)).copied()
    }

    /// Returns each person's claim on the account, the strongest first.
    pub fn claims_on(&self, account: usize) -> Vec<OwnershipClaim<'s, 'a>> {
        if let Some(StatedOwner::Person(person)) = self.stated_owner(account) {
            return Vec::from_iter(self.claim(&self.sync.people[person], account));
        }
        let people = look_up(&self.people_by_key, keys_of_account(&self.accounts.users[account]));
        let mut claims =
            strongest_first(people.filter_map(|it| self.claim(&self.sync.people[it], account)));
        claims.dedup_by(|a, b| a.attempt.is_same(b.attempt));
        claims
    }

    /// Returns the person's claims, the strongest first. It leaves out a weak claim on an account
    /// that is clearly somebody else's.
    pub fn claims_of(&self, attempt: &'s Attempt<'a>) -> Vec<OwnershipClaim<'s, 'a>> {
        let found = look_up(&self.accounts_by_key, keys_of_person(attempt));
        let stated = self.stated_accounts.get(&fold(&attempt.person.user_name));
        let accounts = (found.filter(|account| !self.stated.contains_key(account)))
            .chain(stated.into_iter().flatten().copied());
        let mut claims =
            strongest_first(accounts.filter_map(|account| self.claim(attempt, account)));
        claims.retain(|it| {
            it.is_strong() || !self.claims_on(it.account).iter().any(OwnershipClaim::is_strong)
        });
        claims
    }

    pub fn claim(&self, attempt: &'s Attempt<'a>, index: usize) -> Option<OwnershipClaim<'s, 'a>> {
        let account = &self.accounts.users[index];
        let person = attempt.person;
        let login = excerpt(&account.login);
        let name = excerpt(&person.user_name);
        match self.stated_owner(index) {
            Some(StatedOwner::Person(owner)) if self.sync.people[owner].is_same(attempt) => {
                let evidence = format!("--owners says that the account {login} belongs to {name}.");
                let strength = Strength::Stated;
                return Some(OwnershipClaim {
                    attempt,
                    account: index,
                    strength,
                    is_confirmed: true,
                    evidence,
                });
            }
            Some(_) => return None,
            None => {}
        }
        let email = account.email.as_deref().unwrap_or_default();
        let is_email = |address: &str| !email.is_empty() && same_folded(address, email);
        let shown = excerpt(email);
        let old_name = old_logins(attempt).find(|(old, _)| same_folded(old, &account.first_login));
        let old_name = old_name.map(|(_, old)| format!("the {}", excerpt(&old.column)));

        let (strength, address) = if person.address().is_some_and(is_email) {
            (Strength::Email, Some("the email".into()))
        } else if let Some(old) = person.old_emails.iter().find(|old| is_email(&old.text)) {
            let login_agrees = old_name.is_some() || attempt.has_login(&account.first_login);
            let is_own = login_agrees || is_under_own_name(&old.text, person);
            let strength = if is_own { Strength::OldAddress } else { Strength::Alias };
            (strength, Some(format!("{shown} from the {}", excerpt(&old.column))))
        } else if is_email(&person.user_name) {
            (Strength::OldAddress, Some("an email that is the userName".into()))
        } else if old_name.is_none() {
            return None;
        } else if self.is_at_old_domain(email, person) && !repeats_login(account) {
            (
                Strength::OldNameAndMailbox,
                Some(format!("an email ({shown}) that differs only in its domain from that")),
            )
        } else {
            (Strength::OldName, None)
        };
        let is_confirmed = old_name.is_some() && strength >= Strength::OldAddress;
        let evidence = match (old_name, address) {
            (Some(old), Some(address)) => {
                format!("The account {login} has {old} and {address} of {name}.")
            }
            (Some(old), None) => format!("The account {login} is named after {old} of {name}."),
            (None, address) => format!("The account {login} has {} of {name}.", address?),
        };
        Some(OwnershipClaim { attempt, account: index, strength, is_confirmed, evidence })
    }
}

/// Returns the login that a name gives on GHES, which is the only platform with accounts to adopt.
pub fn ghes_login(name: &str) -> Option<String> {
    DryRun::login_of(name, &Platform::DEFAULT)
}

/// Returns true if two addresses are the same before the `@`.
fn has_same_mailbox(a: &str, b: &str) -> bool {
    a.rsplit_once('@').zip(b.rsplit_once('@')).is_some_and(|((a, _), (b, _))| same_folded(a, b))
}

/// Returns true if the account's email only repeats its login, and so is no second piece of evidence.
fn repeats_login(account: &ExistingAccount) -> bool {
    let mailbox = account.email.as_deref().and_then(ghes_login);
    mailbox.is_some() && mailbox == ghes_login(&account.first_login)
}

fn domain_of(address: &str) -> Option<String> {
    address.rsplit_once('@').map(|(_, domain)| fold(domain))
}

/// Returns true if the part before the `@` spells one of the person's names in full. A part of a
/// name is not enough, since `c.rao` could be any colleague called Rao.
fn is_under_own_name(address: &str, person: &Person) -> bool {
    let spelling = |name: &str| {
        let mailbox = name.split('@').next().unwrap_or_default();
        fold(mailbox).nfd().filter(|c| c.is_alphanumeric()).collect::<String>()
    };
    let display_name = person.display_name.as_deref().unwrap_or_default();
    let surname_first: String = display_name.split_whitespace().rev().collect();
    let names =
        [&person.user_name, person.address().unwrap_or_default(), display_name, &surname_first];
    let old_names = person.old_names.iter().map(|old| old.text.as_str());
    let mailbox = spelling(address);
    !mailbox.is_empty() && names.into_iter().chain(old_names).any(|name| spelling(name) == mailbox)
}

/// Returns the logins that the person's old names give. One that is also their new login is left
/// out: most people have such a name, and a namesake's account would match it just as well.
fn old_logins<'a>(attempt: &Attempt<'a>) -> impl Iterator<Item = (String, &'a OldValue)> {
    let logins = |old: &'a OldValue| {
        // An account may be older than the rules for logins, and have a `_` or a `.`.
        let as_it_is =
            Some(old.text.clone()).filter(|text| !text.is_empty() && !text.contains('@'));
        ghes_login(&old.text).into_iter().chain(as_it_is).map(move |login| (login, old))
    };
    attempt.person.old_names.iter().flat_map(logins).filter(|(login, _)| !attempt.has_login(login))
}

fn keys_of_person(attempt: &Attempt) -> Vec<String> {
    let person = attempt.person;
    let old = person.old_emails.iter().map(|old| old.text.as_str());
    let user_name = Some(person.user_name.as_str()).filter(|name| name.contains('@'));
    let addresses = person.address().into_iter().chain(user_name).chain(old).map(fold);
    addresses.chain(old_logins(attempt).map(|(login, _)| fold(&login))).collect()
}

/// A built-in account belongs to nobody, so it has no keys.
fn keys_of_account(account: &ExistingAccount) -> Vec<String> {
    if account.is_built_in {
        return Vec::new();
    }
    account.email.iter().chain([&account.first_login]).map(|key| fold(key)).collect()
}

fn index(keys: impl Iterator<Item = Vec<String>>) -> HashMap<String, Vec<usize>> {
    let mut index: HashMap<String, Vec<usize>> = HashMap::new();
    for (position, keys) in keys.enumerate() {
        for key in keys {
            let found = index.entry(key).or_insert_with(|| Vec::with_capacity(1));
            if found.len() < KEPT_PER_KEY && found.last() != Some(&position) {
                found.push(position);
            }
        }
    }
    index
}

fn look_up(index: &HashMap<String, Vec<usize>>, keys: Vec<String>) -> impl Iterator<Item = usize> {
    let mut found: Vec<usize> =
        keys.iter().filter_map(|key| index.get(key)).flatten().copied().collect();
    found.sort_unstable();
    found.dedup();
    found.into_iter()
}

/// Equal claims are sorted by their evidence, so that the order of the files does not matter.
fn strongest_first<'s, 'a>(
    claims: impl Iterator<Item = OwnershipClaim<'s, 'a>>,
) -> Vec<OwnershipClaim<'s, 'a>> {
    let mut claims: Vec<OwnershipClaim> = claims.collect();
    claims.sort_by(|a, b| b.strength.cmp(&a.strength).then_with(|| a.evidence.cmp(&b.evidence)));
    claims
}
