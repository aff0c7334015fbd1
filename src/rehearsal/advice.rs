//! The problems of each person and each account, and what to do before the sync.

use super::input::{ExistingAccount, ExistingAccounts};
use super::owners::{Owners, OwnershipClaim, Strength, ghes_login};
use super::problem::{OtherProblem, Problem, ProblemKind};
use super::renames::Renames;
use super::report::{AccountOutcome, AccountResult, PersonOutcome, PersonResult};
use super::stated_owners::StatedOwner;
use super::sync::{Attempt, FirstSync, PersonRefusal};
use crate::base::text::excerpt;
use crate::rules::{Cause, Rule};

const MOVE_ASIDE: &str = "If it is somebody else's, rename it to a login that nobody gets.";

pub struct Advisor<'s, 'a> {
    pub sync: &'s FirstSync<'a>,
    pub accounts: &'a ExistingAccounts,
    pub owners: &'s Owners<'s, 'a>,
    pub renames: &'s Renames<'a>,
}

/// Whether an account belongs to the person who adopts it.
enum Ownership {
    /// The account belongs to them. There is evidence to show, unless the account simply has their
    /// email.
    Theirs(Option<String>),
    Doubtful(Problem),
    Unknown,
}

impl<'s, 'a> Advisor<'s, 'a> {
    pub fn person_result(&self, attempt: &'s Attempt<'a>) -> PersonResult<'a> {
        let login = attempt.login.as_deref().unwrap_or_default();
        let mut problems = Vec::new();
        let mut ownership = None;
        let rivals = self.sync.rivals_of(attempt);
        let contest_advice = rivals.as_ref().and_then(|_| self.contest_advice(login));
        if let Some(rivals) = rivals {
            let evidence = format!("{login} is also the login of {rivals}.");
            let advice = contest_advice.as_deref();
            let advice = advice.unwrap_or("Give all but one of them another userName.");
            problems.push(ProblemKind::Contested.because(evidence, advice));
        }
        if let Some(index) = self.adopted_by(attempt) {
            match self.ownership(attempt, index) {
                Ownership::Theirs(evidence) => ownership = evidence,
                Ownership::Doubtful(problem) => problems.push(problem),
                Ownership::Unknown => {}
            }
            problems.extend(adoption_problems(&self.accounts.users[index]));
        }
        if attempt.outcome == PersonOutcome::Created {
            problems.extend(self.second_account(attempt));
        }
        if attempt.person.is_enabled
            && let Some(email) = attempt.person.address()
            && let Some(account) = self.owners.built_in_with(email)
        {
            let evidence =
                format!("The built-in account {} has their email.", excerpt(&account.login));
            let advice = "Give that account an address that no provisioned person has.";
            problems.push(ProblemKind::BuiltInEmail.because(evidence, advice));
        }
        if let Some(refusal) = &attempt.refusal {
            let advice = match &contest_advice {
                Some(advice) if refusal.cause == Cause::LoginTaken => advice,
                _ => refusal_advice(attempt, refusal),
            };
            problems.push(ProblemKind::Refused.because(&refusal.message, advice));
        }
        let Attempt { person, login, outcome, findings, .. } = attempt;
        PersonResult {
            person,
            login: login.clone(),
            outcome: *outcome,
            problems,
            ownership,
            findings: findings.clone(),
        }
    }

    pub fn account_result(&self, index: usize) -> AccountResult<'a> {
        let account = &self.accounts.users[index];
        let adopted_by = self.sync.holder_of(&account.login).map(|it| it.person.user_name.as_str());
        let outcome = match adopted_by {
            Some(_) => AccountOutcome::Adopted,
            None if account.is_built_in => AccountOutcome::BuiltIn,
            None if account.is_suspended => AccountOutcome::Untouched,
            None => AccountOutcome::LockedOut,
        };
        let is_nobodys = self.owners.stated_owner(index) == Some(StatedOwner::Nobody);
        let problem =
            (outcome == AccountOutcome::LockedOut && !is_nobodys).then(|| self.lock_out(index));
        AccountResult { account, outcome, adopted_by, problem }
    }

    /// Lists the adoptions for which nothing shows whose account it is. If no account has an email,
    /// the problem with that file says so once.
    pub fn unchecked_adoptions(&self) -> Vec<OtherProblem> {
        let unchecked = |attempt: &'s Attempt<'a>| {
            let index = self.adopted_by(attempt)?;
            let account = &self.accounts.users[index];
            let name = excerpt(&attempt.person.user_name);
            let without = if account.email.is_none() { "the account" } else { "that person" };
            let evidence = format!("{name} adopts it, but {without} has no email to compare.");
            let problem = ProblemKind::Unchecked
                .because(evidence, format!("Make sure that it is theirs. {MOVE_ASIDE}"));
            (account.has_email_column
                && matches!(self.ownership(attempt, index), Ownership::Unknown))
            .then(|| problem.about("adoption", &account.login))
        };
        self.sync.people.iter().filter_map(unchecked).collect()
    }

    /// Lists the dormant accounts that are adopted with no warning, on the evidence of an address.
    pub fn dormant_adoptions(&self) -> Vec<OtherProblem> {
        let dormant = |attempt: &'s Attempt<'a>| {
            let index = self.adopted_by(attempt)?;
            let account = &self.accounts.users[index];
            let claim = self.owners.claim(attempt, index)?;
            (account.is_dormant && claim.is_strong() && !claim.is_confirmed).then(|| {
                let name = excerpt(&attempt.person.user_name);
                let evidence = format!("{name} adopts it and has its address, but it is dormant, so that address may have been a leaver's.");
                let advice = format!("If it is theirs, say so in --owners. {MOVE_ASIDE}");
                ProblemKind::Unchecked.because(evidence, advice).about("adoption", &account.login)
            })
        };
        self.sync.people.iter().filter_map(dormant).collect()
    }

    /// Says who should keep a contested login, if one of the people has the best claim on its account.
    fn contest_advice(&self, login: &str) -> Option<String> {
        let claims = self.owners.claims_on(self.accounts.index_of(login)?);
        let best = claims.first().filter(|it| it.is_strong() && it.attempt.has_login(login))?;
        if claims.get(1).is_some_and(|next| next.strength == best.strength) {
            return None;
        }
        let others = self.sync.rivals_of(best.attempt)?;
        let owner = excerpt(&best.attempt.person.user_name);
        Some(format!("The account belongs to {owner}, so give {others} another userName."))
    }

    /// Returns the index of the account that the person adopts.
    fn adopted_by(&self, attempt: &Attempt) -> Option<usize> {
        if attempt.outcome != PersonOutcome::Adopted {
            return None;
        }
        self.accounts.index_of(attempt.login.as_ref()?)
    }

    fn ownership(&self, attempt: &'s Attempt<'a>, index: usize) -> Ownership {
        let account = &self.accounts.users[index];
        let login = excerpt(&account.login);
        if account.is_built_in {
            let evidence = format!("The account {login} is built in.");
            let advice = "Give them another userName, or leave them out of the sync.";
            return Ownership::Doubtful(ProblemKind::BuiltInLogin.because(evidence, advice));
        }
        let own = self.owners.claim(attempt, index);
        let strength = own.as_ref().map(|claim| claim.strength);
        if strength >= Some(Strength::Email) {
            return Ownership::Theirs(None);
        }
        match self.owners.stated_owner(index) {
            Some(StatedOwner::Nobody) => {
                let evidence = format!("--owners says that the account {login} is not theirs.");
                let advice = "Add a row to the plan that renames it to a login that nobody gets.";
                return Ownership::Doubtful(ProblemKind::Takeover.because(evidence, advice));
            }
            // The row may have a misspelt or an earlier userName of this very person.
            Some(StatedOwner::Unknown) => {
                let evidence = format!(
                    "--owners gives the account {login} to somebody who is not in the file."
                );
                let advice =
                    format!("If that row means this person, correct its userName. {MOVE_ASIDE}");
                return Ownership::Doubtful(ProblemKind::OtherEmail.because(evidence, advice));
            }
            Some(StatedOwner::Person(_)) | None => {}
        }
        let is_rival = |claim: &OwnershipClaim| {
            !claim.attempt.is_same(attempt) && Some(claim.strength) >= strength
        };
        if let Some(rival) = self.owners.claims_on(index).into_iter().find(is_rival) {
            let is_clear = rival.is_strong() && Some(rival.strength) > strength;
            let kind = if is_clear { ProblemKind::Takeover } else { ProblemKind::OtherEmail };
            let advice = self.takeover_advice(attempt, rival.attempt, index);
            return Ownership::Doubtful(kind.because(rival.evidence, advice));
        }
        let emails = account.email.as_deref().zip(attempt.person.address());
        match (own, emails) {
            (Some(own), _) if own.is_strong() => Ownership::Theirs(Some(own.evidence)),
            (Some(own), _) if own.strength == Strength::Alias => {
                Ownership::Doubtful(unclear_owner(own.evidence))
            }
            (_, Some((email, _))) => Ownership::Doubtful(self.other_email(attempt, &login, email)),
            (_, None) => Ownership::Unknown,
        }
    }

    /// Says how to keep the account at `index` for `owner`, when `adopter` would get it.
    fn takeover_advice(&self, adopter: &Attempt, owner: &Attempt, index: usize) -> String {
        if owner.has_login(&self.accounts.users[index].login) {
            let name = excerpt(&adopter.person.user_name);
            return format!(
                "Give {name} another userName, so that the owner can keep the account."
            );
        }
        // An owner who has left gets no rename, but their account still has to make room.
        if !owner.person.is_enabled {
            return MOVE_ASIDE.to_owned();
        }
        self.renames.advice.get(&index).map_or(MOVE_ASIDE, String::as_str).to_owned()
    }

    /// Describes the adoption of an account whose email belongs to nobody in the file.
    fn other_email(&self, attempt: &'s Attempt<'a>, login: &str, email: &str) -> Problem {
        let evidence =
            format!("The account {login} has {}, which nobody in the file has.", excerpt(email));
        match self.owners.claims_of(attempt).into_iter().find(OwnershipClaim::is_strong) {
            Some(own) => {
                ProblemKind::OtherEmail.because(format!("{evidence} {}", own.evidence), MOVE_ASIDE)
            }
            // Somebody whose old addresses are known would have this one among them.
            None if self.owners.is_at_old_domain(email, attempt.person)
                && attempt.person.old_emails.is_empty() =>
            {
                let advice = "It is probably theirs if that domain was your company's. An export with their old addresses would show it, or you can say so in --owners.";
                ProblemKind::OldDomain.because(evidence, advice)
            }
            None => unclear_owner(evidence),
        }
    }

    fn second_account(&self, attempt: &'s Attempt<'a>) -> Option<Problem> {
        let claim = self.owners.claims_of(attempt).into_iter().next()?;
        let advice = self.renames.advice.get(&claim.account).cloned().unwrap_or_else(|| {
            let login = excerpt(&self.accounts.users[claim.account].login);
            format!(
                "The person who gets the login {login} has an equally good claim to that account. Find out who owns it."
            )
        });
        Some(ProblemKind::SecondAccount.because(claim.evidence, advice))
    }

    fn lock_out(&self, index: usize) -> Problem {
        let login = &self.accounts.users[index].login;
        let because =
            |evidence: String, advice: &str| ProblemKind::LockedOut.because(evidence, advice);
        if let Some(advice) = self.renames.advice.get(&index)
            && let Some(claim) = self.owners.claims_on(index).into_iter().next()
        {
            return because(claim.evidence, advice);
        }
        if self.owners.stated_owner(index) == Some(StatedOwner::Unknown) {
            let evidence = "--owners gives it to somebody who is not in the file.";
            return because(evidence.into(), "Assign them to the app, or correct that row.");
        }
        let Some(owner) = self.sync.anybody_with(login) else {
            let advice = if ghes_login(login).as_ref() == Some(login) {
                "Assign its owner to the app with a userName that gives this login, or suspend it. If it signs in with a password, name it with --built-in."
            } else {
                "No userName gives this login. Rename it to the login that its owner will get, or suspend it."
            };
            return because("Nobody in the file has its login or its email.".into(), advice);
        };
        let name = excerpt(&owner.person.user_name);
        if owner.person.is_enabled {
            because(
                format!("{name} has this login, but is refused."),
                "Fix that at the identity provider.",
            )
        } else {
            because(
                format!("{name} has this login, but is disabled at the provider."),
                "Enable them, or suspend the account.",
            )
        }
    }
}

/// Returns the problems that follow from the state of an adopted account.
fn adoption_problems(account: &ExistingAccount) -> Vec<Problem> {
    let login = excerpt(&account.login);
    let mut problems = Vec::new();
    if account.is_site_admin {
        problems.push(ProblemKind::SiteAdmin.because(
            format!("The account {login} is a site administrator."),
            "If they should stay one, give them the role enterprise_owner at the provider, and keep a built-in administrator.",
        ));
    }
    if account.is_suspended {
        problems.push(ProblemKind::Unsuspends.because(
            format!("The account {login} is suspended."),
            "If it should stay suspended, leave them out of the sync, or rename it to a login that nobody gets.",
        ));
    }
    problems
}

fn refusal_advice(attempt: &Attempt, refusal: &PersonRefusal) -> &'static str {
    match refusal.cause {
        _ if attempt.login.is_none() => {
            "Change their userName at the provider, or try another attribute, as in --column userName=mail."
        }
        Cause::UserNameTaken | Cause::ExternalIdTaken => {
            "Remove the repeated row, or give each person their own value."
        }
        Cause::LoginTakenByOrganization => {
            "Rename the organization, or give them another userName."
        }
        Cause::LoginTaken
        | Cause::Rule(Rule::ReservedLogin | Rule::PathAsLogin | Rule::NonAsciiLogin) => {
            "Give them another userName at the provider."
        }
        Cause::Rule(Rule::MissingAttribute) if refusal.attribute.as_deref() == Some("emails") => {
            "Give them an email at the provider."
        }
        _ => "Fill in or correct that attribute at the provider.",
    }
}

fn unclear_owner(evidence: String) -> Problem {
    let advice = format!("If it is theirs, say so in --owners. {MOVE_ASIDE}");
    ProblemKind::OtherEmail.because(evidence, advice)
}
