//! The first sync, simulated by creating each person in a dry run of the directory.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use super::input::{ExistingAccounts, Person};
use super::problem::some_of;
use super::report::PersonOutcome;
use crate::base::text::{fold, same_folded};
use crate::config::SandboxSettings;
use crate::directory::DryRun;
use crate::model::AccountKind;
use crate::rules::{Cause, Finding, Findings, Level, Refusal};
use crate::scim::USER_URN;

const RIVALS_NAMED: usize = 3;

/// What the sync does with each person, when they are sent in the order of the file.
pub struct FirstSync<'a> {
    pub people: Vec<Attempt<'a>>,
    /// The keys are folded logins, and the values index `people`.
    logins: HashMap<String, LoginUsers>,
}

pub struct Attempt<'a> {
    pub person: &'a Person,
    /// The login that the `userName` gives, or `None` if it gives no valid one.
    pub login: Option<String>,
    pub outcome: PersonOutcome,
    pub refusal: Option<PersonRefusal>,
    pub findings: Vec<String>,
}

pub struct PersonRefusal {
    pub cause: Cause,
    /// The attribute that broke a denied rule first, such as `emails`.
    pub attribute: Option<String>,
    pub message: String,
}

/// The people whose `userName` gives one login.
#[derive(Default)]
struct LoginUsers {
    /// Those who are sent, each once and sorted by `userName`, so that the file's order does not
    /// show.
    sent: Vec<usize>,
    holder: Option<usize>,
    first: usize,
}

/// Calls `on_person` after each person, for progress.
pub fn simulate<'a>(
    people: &'a [Person],
    accounts: &ExistingAccounts,
    settings: &SandboxSettings,
    on_person: impl Fn(),
) -> FirstSync<'a> {
    let mut directory = DryRun::new(&settings.policy);
    for account in &accounts.users {
        directory.add_account(&account.login, AccountKind::User, account.email.as_deref());
    }
    for login in &accounts.organizations {
        directory.add_account(login, AccountKind::Organization, None);
    }
    let mut sync = FirstSync { people: Vec::with_capacity(people.len()), logins: HashMap::new() };
    let mut identities = HashSet::new();
    for (index, person) in people.iter().enumerate() {
        let attempt = send(&mut directory, index, person, settings);
        if let Some(login) = &attempt.login {
            let users = sync
                .logins
                .entry(fold(login))
                .or_insert(LoginUsers { first: index, ..Default::default() });
            // Two rows with one userName and one id are one person, who cannot contest their own login.
            let is_new = |id| identities.insert((fold(&person.user_name), id));
            if person.is_enabled && person.external_id.as_ref().is_none_or(is_new) {
                users.sent.push(index);
            }
            if attempt.has_account() {
                users.holder = Some(index);
            }
        }
        sync.people.push(attempt);
        on_person();
    }
    for users in sync.logins.values_mut() {
        users.sent.sort_by_key(|index| &people[*index].user_name);
    }
    sync
}

impl<'a> FirstSync<'a> {
    /// Returns the person who gets the login.
    pub fn holder_of(&self, login: &str) -> Option<&Attempt<'a>> {
        self.people.get(self.logins.get(&fold(login))?.holder?)
    }

    /// Returns somebody whose `userName` gives the login, even if they are disabled or refused.
    pub fn anybody_with(&self, login: &str) -> Option<&Attempt<'a>> {
        let users = self.logins.get(&fold(login))?;
        self.people.get(*users.sent.first().unwrap_or(&users.first))
    }

    /// Names the other people who are sent with this person's login, if there are any.
    pub fn rivals_of(&self, attempt: &Attempt) -> Option<String> {
        let sent = &self.logins.get(&fold(attempt.login.as_ref()?))?.sent;
        let others =
            sent.iter().map(|index| &self.people[*index]).filter(|other| !other.is_same(attempt));
        let names = others.map(|other| other.person.user_name.as_str());
        (attempt.person.is_enabled && sent.len() > 1)
            .then(|| some_of(names, RIVALS_NAMED, sent.len() - 1))
    }
}

impl Attempt<'_> {
    pub fn has_account(&self) -> bool {
        self.outcome.has_account()
    }

    pub fn has_login(&self, login: &str) -> bool {
        self.login.as_ref().is_some_and(|own| same_folded(own, login))
    }

    /// Returns true if both rows are about one person.
    pub fn is_same(&self, other: &Attempt) -> bool {
        let (a, b) = (self.person, other.person);
        std::ptr::eq(a, b)
            || a.external_id.is_some()
                && a.external_id == b.external_id
                && same_folded(&a.user_name, &b.user_name)
    }
}

fn send<'a>(
    directory: &mut DryRun,
    index: usize,
    person: &'a Person,
    settings: &SandboxSettings,
) -> Attempt<'a> {
    let findings = Findings::new(settings.levels);
    let (outcome, refusal) = match person
        .is_enabled
        .then(|| directory.create_user(&scim_body(index, person), &findings))
    {
        None => (PersonOutcome::Skipped, None),
        Some(Ok(true)) => (PersonOutcome::Adopted, None),
        Some(Ok(false)) => (PersonOutcome::Created, None),
        Some(Err(refusal)) => (PersonOutcome::Refused, Some(refusal)),
    };
    let findings = findings.to_vec();
    Attempt {
        person,
        login: DryRun::login_of(&person.user_name, settings.platform()),
        outcome,
        findings: if refusal.is_none() {
            findings.iter().map(describe).collect()
        } else {
            Vec::new()
        },
        refusal: refusal.map(|refusal| explain(&refusal, &findings)),
    }
}

/// Says why a person is refused, without a rule's advice, which is for the author of a connector.
fn explain(refusal: &Refusal, findings: &[Finding]) -> PersonRefusal {
    let denied: Vec<&Finding> = findings.iter().filter(|it| it.level == Level::Deny).collect();
    let messages: Vec<String> = denied.iter().copied().map(describe).collect();
    PersonRefusal {
        cause: refusal.cause,
        attribute: denied.first().map(|finding| finding.location.clone()),
        message: if denied.is_empty() {
            in_plain_words(&refusal.to_string())
        } else {
            messages.join(" ")
        },
    }
}

fn describe(finding: &Finding) -> String {
    format!("{} (rule {})", in_plain_words(&finding.message), finding.rule.name())
}

/// Rewords a message for an administrator, who sees one email and not the list in which we send it.
fn in_plain_words(message: &str) -> String {
    message
        .strip_prefix("emails[0].value")
        .map_or(message.into(), |rest| format!("The email{rest}"))
}

/// Builds the POST body for a person. A field that the file has no column for gets a valid
/// placeholder, because the provider will have a value for it.
pub fn scim_body(index: usize, person: &Person) -> Value {
    let mut body = json!({"schemas": [USER_URN], "active": true});
    let email = person.email.clone().unwrap_or_else(|| format!("person-{index}@unknown.invalid"));
    if !email.is_empty() {
        body["emails"] = json!([{"value": email, "type": "work", "primary": true}]);
    }
    for (attribute, value) in [
        ("userName", person.user_name.clone()),
        ("externalId", person.external_id.clone().unwrap_or_else(|| format!("unknown-id-{index}"))),
        ("displayName", person.display_name.clone().unwrap_or_else(|| "Unknown".into())),
    ] {
        if !value.is_empty() {
            body[attribute] = value.into();
        }
    }
    body
}
