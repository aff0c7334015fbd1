//! Simulates the first sync, by creating each person in a dry run of the directory.

use serde_json::{Value, json};

use super::advice::Advisor;
use super::input::{ExistingAccounts, Person};
use super::report::{PersonOutcome, PersonResult, RehearsalReport};
use crate::config::SandboxSettings;
use crate::directory::DryRun;
use crate::model::AccountKind;
use crate::rules::Findings;
use crate::scim::USER_URN;

/// Simulates the sync and returns the report. Calls `on_person` after each person, for progress.
pub fn rehearse<'a>(
    people: &'a [Person],
    accounts: &'a ExistingAccounts,
    settings: &SandboxSettings,
    on_person: impl Fn(),
) -> RehearsalReport<'a> {
    let mut directory = DryRun::new(&settings.policy);
    for account in &accounts.users {
        directory.add_account(&account.login, AccountKind::User);
    }
    for login in &accounts.organizations {
        directory.add_account(login, AccountKind::Organization);
    }
    let results = people
        .iter()
        .enumerate()
        .map(|(index, person)| send(&mut directory, index, person, Findings::new(settings.levels)));
    let mut people: Vec<PersonResult> = results.inspect(|_| on_person()).collect();

    let advisor = Advisor::new(&people, accounts);
    let accounts = accounts.users.iter().map(|account| advisor.account_result(account)).collect();
    let problems: Vec<_> = people.iter().map(|person| advisor.advise_person(person)).collect();
    for (person, (warnings, advice)) in people.iter_mut().zip(problems) {
        person.warnings = warnings;
        person.advice = advice;
    }
    RehearsalReport { people, accounts }
}

fn send<'a>(
    directory: &mut DryRun,
    index: usize,
    person: &'a Person,
    findings: Findings,
) -> PersonResult<'a> {
    let (outcome, refusal) =
        match person.is_enabled.then(|| directory.create_user(&body(index, person), &findings)) {
            None => (PersonOutcome::Skipped, None),
            Some(Ok(true)) => (PersonOutcome::Adopted, None),
            Some(Ok(false)) => (PersonOutcome::Created, None),
            Some(Err(refusal)) => (PersonOutcome::Refused, Some(refusal)),
        };
    let findings = findings.to_vec().into_iter().filter(|_| refusal.is_none());
    PersonResult {
        user_name: &person.user_name,
        login: DryRun::login_of(&person.user_name),
        outcome,
        warnings: Vec::new(),
        email: person.email.as_deref().filter(|email| !email.is_empty()),
        line: person.line,
        findings: findings
            .map(|finding| format!("{} (rule {})", finding.message, finding.rule.name()))
            .collect(),
        reason: refusal.map(|refusal| {
            [refusal.detail()].into_iter().chain(refusal.hint).collect::<Vec<_>>().join(" ")
        }),
        advice: Vec::new(),
    }
}

/// Builds the POST body for a person. A field that the file has no column for gets a valid
/// placeholder, because the provider will have a value for it.
fn body(index: usize, person: &Person) -> Value {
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
