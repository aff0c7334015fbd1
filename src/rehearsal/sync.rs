//! Sending the people, one by one.

use serde_json::{Value, json};

use super::advice::Overview;
use super::input::{Accounts, Person};
use super::outcome::{Outcome, PersonResult, Report};
use crate::config::SandboxSettings;
use crate::directory::DryRun;
use crate::model::AccountKind;
use crate::rules::Findings;
use crate::scim::USER_URN;

/// Calls `step` after each person.
pub fn rehearse<'a>(
    people: &'a [Person],
    accounts: &'a Accounts,
    settings: &SandboxSettings,
    step: impl Fn(),
) -> Report<'a> {
    let mut directory = DryRun::new(&settings.policy);
    accounts
        .users
        .iter()
        .for_each(|account| directory.add_account(&account.login, AccountKind::User));
    accounts
        .organizations
        .iter()
        .for_each(|login| directory.add_account(login, AccountKind::Organization));
    let results = people
        .iter()
        .enumerate()
        .map(|(index, person)| send(&mut directory, index, person, Findings::new(settings.levels)));
    let mut people: Vec<PersonResult> = results.inspect(|_| step()).collect();

    let overview = Overview::new(&people, accounts);
    let accounts = accounts.users.iter().map(|account| overview.of_account(account)).collect();
    let problems: Vec<_> = people.iter().map(|person| overview.of_person(person)).collect();
    for (person, (warnings, advice)) in people.iter_mut().zip(problems) {
        (person.warnings, person.advice) = (warnings, advice);
    }
    Report { people, accounts }
}

fn send<'a>(
    directory: &mut DryRun,
    index: usize,
    person: &'a Person,
    findings: Findings,
) -> PersonResult<'a> {
    let (outcome, refusal) =
        match person.is_enabled.then(|| directory.create_user(&body(index, person), &findings)) {
            None => (Outcome::Skipped, None),
            Some(Ok(true)) => (Outcome::Adopted, None),
            Some(Ok(false)) => (Outcome::Created, None),
            Some(Err(refusal)) => (Outcome::Refused, Some(refusal)),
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

/// What the file has no column for gets a value that is sound, since the provider will have one.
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
