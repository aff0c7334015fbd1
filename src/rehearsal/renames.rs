//! Which accounts can safely be renamed to their owner's new login, and in which order.
//!
//! A rename is safe if exactly one person has a claim on the account, nothing casts doubt on
//! that claim, and nobody else is sent with the new login. Whoever adopts the account is then its owner, in any
//! order of the sync. All advice to rename an account comes from here.

use std::collections::HashMap;

use super::input::{ExistingAccounts, People};
use super::owners::{Owners, OwnershipClaim, Strength};
use super::problem::some_of;
use super::report::{Decision, PersonOutcome, Rename};
use super::sync::FirstSync;
use crate::base::text::{excerpt, fold, same_folded};

const NAMED: usize = 3;

pub struct Planner<'s, 'a> {
    pub sync: &'s FirstSync<'a>,
    pub people: &'a People,
    pub accounts: &'a ExistingAccounts,
    pub owners: &'s Owners<'s, 'a>,
}

#[derive(Default)]
pub struct Renames<'a> {
    pub safe: Vec<Rename<'a>>,
    pub undecided: Vec<Decision<'a>>,
    /// What to do about each account whose likely owner does not adopt it, by the account's index.
    pub advice: HashMap<usize, String>,
}

impl<'s, 'a> Planner<'s, 'a> {
    pub fn plan(&self) -> Renames<'a> {
        let mut renames = Renames::default();
        let mut ready = Vec::new();
        let mut waiting = HashMap::new();
        for index in 0..self.accounts.users.len() {
            let mut claims = self.owners.claims_on(index);
            if !self.is_misplaced(index, &claims) {
                continue;
            }
            let obstacle = self.obstacle(&claims);
            let claim = claims.swap_remove(0);
            match obstacle {
                Some(advice) => self.leave_out(&mut renames, claim, advice),
                None if self.accounts.is_taken(new_login(&claim)) => {
                    waiting.insert(fold(new_login(&claim)), claim);
                }
                None => ready.push(claim),
            }
        }

        // Each rename frees a login, for which at most one other account is waiting.
        for first in ready {
            let mut next = Some(first);
            let mut condition = String::new();
            while let Some(claim) = next {
                let account = &self.accounts.users[claim.account];
                let login = &account.login;
                let new_login = new_login(&claim).to_owned();
                renames.advice.insert(
                    claim.account,
                    format!("Rename the account {login} to {new_login}{condition}."),
                );
                let person = claim.attempt.person;
                renames.safe.push(Rename {
                    login,
                    new_login,
                    user_name: &person.user_name,
                    external_id: person.external_id.as_deref(),
                    evidence: claim.evidence,
                    account_id: account.id,
                    last_active: account.last_active.map(|day| day.to_string()),
                    role: if account.is_site_admin { "admin" } else { "user" },
                });
                next = waiting.remove(&fold(login));
                condition = ", once the account that has that login now has been renamed".into();
            }
        }
        for claim in waiting.into_values() {
            let advice = login_in_use(new_login(&claim));
            self.leave_out(&mut renames, claim, advice);
        }
        renames.undecided.sort_by_key(|decision| decision.login);
        renames
    }

    /// Returns true if the account has likely owners, but none of the likeliest would get its login.
    fn is_misplaced(&self, index: usize, claims: &[OwnershipClaim]) -> bool {
        let login = &self.accounts.users[index].login;
        claims.first().is_some_and(|best| {
            !claims
                .iter()
                .any(|claim| claim.strength == best.strength && claim.attempt.has_login(login))
        })
    }

    /// Returns the advice for an account that cannot be renamed without an administrator's decision.
    fn obstacle(&self, claims: &[OwnershipClaim<'s, 'a>]) -> Option<String> {
        let claim = claims.first()?;
        self.rival_obstacle(claim, claims)
            .or_else(|| self.owner_obstacle(claim))
            .or_else(|| self.account_obstacle(claim))
            .or_else(|| self.doubt(claim))
            .or_else(|| self.manual_step(claim))
    }

    /// Returns the advice if somebody else could own the account, or could adopt it once renamed.
    fn rival_obstacle(
        &self,
        best: &OwnershipClaim<'s, 'a>,
        claims: &[OwnershipClaim<'s, 'a>],
    ) -> Option<String> {
        let old = excerpt(&self.accounts.users[best.account].login);
        if claims.len() > 1 {
            let names = claims.iter().map(|claim| claim.attempt.person.user_name.as_str());
            return Some(format!(
                "Find out who owns {old}, and say so in --owners. It could be {}.",
                some_of(names, NAMED, claims.len())
            ));
        }
        let rivals = self.sync.rivals_of(best.attempt)?;
        let name = excerpt(&best.attempt.person.user_name);
        let login = new_login(best);
        Some(format!(
            "Do not rename {old} yet, since {rivals} could adopt it then. First make sure that only {name} gets the login {login}."
        ))
    }

    /// Returns the advice if the owner cannot adopt an account, or may own several.
    fn owner_obstacle(&self, claim: &OwnershipClaim<'s, 'a>) -> Option<String> {
        let owner = claim.attempt;
        let old = excerpt(&self.accounts.users[claim.account].login);
        let name = excerpt(&owner.person.user_name);
        let login = new_login(claim);
        if owner.outcome == PersonOutcome::Skipped {
            return Some(format!(
                "{name} is disabled at the provider. Enable them, or suspend the account {old}."
            ));
        }
        if owner.outcome == PersonOutcome::Refused {
            return Some(format!(
                "{name} is refused. Fix that at the identity provider, and then rehearse again."
            ));
        }
        if self.accounts.user_by_login(login).is_some_and(|holder| holder.is_built_in) {
            return Some(format!(
                "{name} gets the login of a built-in account. Give them another userName, and then rehearse again."
            ));
        }
        let mut own = self.owners.claims_of(owner);
        if claim.strength == Strength::Stated {
            own.retain(|other| other.strength == Strength::Stated);
        }
        if own.len() > 1 {
            let logins = own.iter().map(|claim| self.accounts.users[claim.account].login.as_str());
            return Some(format!(
                "{name} may own several accounts: {}. Give them only one in --owners, which then gets the login {login}.",
                some_of(logins, NAMED, own.len())
            ));
        }
        None
    }

    /// Returns the advice if the plan has moved the account away, or if a file is incomplete.
    fn account_obstacle(&self, claim: &OwnershipClaim<'s, 'a>) -> Option<String> {
        let account = &self.accounts.users[claim.account];
        let old = excerpt(&account.login);
        let login = new_login(claim);
        if account.former_logins.iter().any(|former| same_folded(former, login)) {
            let name = excerpt(&claim.attempt.person.user_name);
            return Some(format!(
                "The plan renames {login} to {old}, so it is not renamed back. If it belongs to {name}, remove that row. If not, say whose it is in --owners."
            ));
        }
        let partial = if self.people.is_partial { "people" } else { "accounts" };
        (self.people.is_partial || self.accounts.is_partial).then(|| format!(
            "Do not rename {old} yet, because the file of {partial} is incomplete, or may be. Give every page of it, and then rehearse again."
        ))
    }

    /// Returns the advice if the evidence is not enough for this account.
    fn doubt(&self, claim: &OwnershipClaim<'s, 'a>) -> Option<String> {
        let account = &self.accounts.users[claim.account];
        let person = claim.attempt.person;
        let old = excerpt(&account.login);
        let name = excerpt(&person.user_name);
        let has_lost_zeros = account.login.trim_start_matches('0') == new_login(claim);
        let altered = (person.altered.as_ref())
            .or(has_lost_zeros.then_some(&person.user_name))
            .or(account.is_altered.then_some(&account.login));
        let doubt = match (claim.strength, altered) {
            (Strength::Stated, _) => return None,
            (_, Some(text)) => {
                return Some(format!(
                    "A spreadsheet may have changed {}, as by dropping zeros or digits. Use an export that none has saved, or confirm in --owners that {old} belongs to {name}.",
                    excerpt(text)
                ));
            }
            _ if account.is_suspended => {
                "The account is suspended, and an adoption may bring it back."
            }
            (Strength::Alias, _) => {
                "That alone is not proof, since a leaver's address often lives on as a colleague's alias."
            }
            (Strength::OldName, _) => "That alone is not proof of who owns the account.",
            _ if account.is_dormant => {
                "The account is dormant, so its owner may have left, and their address may have gone to somebody else."
            }
            _ if account.is_site_admin && !claim.is_confirmed => {
                "The account is a site administrator's, for which both an old name and an address must match."
            }
            _ => return None,
        };
        Some(format!("{doubt} Find out whether {old} belongs to {name}, and say so in --owners."))
    }

    /// Returns the advice if the old login could do harm in a script that reads the plan.
    fn manual_step(&self, claim: &OwnershipClaim<'s, 'a>) -> Option<String> {
        let old = excerpt(&self.accounts.users[claim.account].login);
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        if old.chars().all(is_plain) && !old.starts_with('-') {
            return None;
        }
        let login = new_login(claim);
        if self.accounts.user_by_login(login).is_some() {
            return Some(login_in_use(login));
        }
        Some(format!(
            "The login {old} is not safe to use in a script. Add a row that renames it to {login} yourself."
        ))
    }

    fn leave_out(&self, renames: &mut Renames<'a>, claim: OwnershipClaim<'_, 'a>, advice: String) {
        let account = &self.accounts.users[claim.account];
        // A suspended account of somebody who has left needs no decision, unless it is taken over.
        let is_settled = account.is_suspended
            && !claim.attempt.person.is_enabled
            && self.sync.holder_of(&account.login).is_none();
        if !is_settled {
            renames.undecided.push(Decision {
                login: &account.login,
                user_name: &claim.attempt.person.user_name,
                evidence: claim.evidence,
                advice: advice.clone(),
            });
        }
        renames.advice.insert(claim.account, advice);
    }
}

fn new_login<'s>(claim: &OwnershipClaim<'s, '_>) -> &'s str {
    claim.attempt.login.as_deref().unwrap_or_default()
}

fn login_in_use(login: &str) -> String {
    format!(
        "Another account has the login {login}. If that one is somebody else's, rename it to a login that nobody gets, and then rehearse again."
    )
}
