//! The differences between people and their accounts.

use std::collections::HashSet;

use super::check::{StateCheck, StateDifference};
use super::kind::DifferenceKind as Kind;
use crate::base::text::{excerpt, fold, quote, same_folded, same_text};
use crate::emulator::activity::Identifier;
use crate::model::UserRecord;
use crate::verify::company::SourcePerson;
use crate::verify::state::TEAM;

/// The kind of a difference, and its message.
type Mismatch = (Kind, String);

pub fn differences(check: &StateCheck) -> Vec<StateDifference> {
    let mut differences = Vec::new();
    for person in &check.company.people {
        let mismatches = if person.has_left {
            Vec::from_iter(check_leaver(check, person))
        } else {
            check_employee(check, person)
        };
        differences.extend(
            mismatches.into_iter().map(|(kind, message)| check.about_person(person, kind, message)),
        );
    }
    differences.extend(strangers(check));
    differences
}

pub fn takeover_message(
    check: &StateCheck,
    newcomer: &SourcePerson,
    owner: &SourcePerson,
) -> String {
    let login = check.identities.account(owner).map_or("", |account| &account.login);
    format!(
        "{} ({}) was given the account {login}, which belongs to another person, {}.",
        newcomer.display_name(),
        newcomer.user_name,
        owner.display_name()
    )
}

fn login(record: &UserRecord) -> &str {
    record.account.reserved_login.as_deref().unwrap_or_default()
}

/// Returns true if a person's user now has the `userName` of an employee. If that is somebody else,
/// the takeover is told once, as that employee's difference.
fn is_taken_over(check: &StateCheck, record: &UserRecord) -> bool {
    check.employee_of(record).is_some()
}

fn check_leaver(check: &StateCheck, person: &SourcePerson) -> Option<Mismatch> {
    let name = &person.user_name;
    if let Some(account) = check.identities.account(person)
        && check.own_user(person).is_none()
    {
        let message = format!(
            "{name} left, but the account {} was deleted, which cannot be undone.",
            account.login
        );
        return Some((Kind::LeaverDeleted, message));
    }
    let is_active = |record: &&UserRecord| record.user.active && !is_taken_over(check, record);
    let record =
        check.own_user(person).into_iter().chain(check.state.user_named(name)).find(is_active)?;
    let team = if check.state.is_in_team(record.account.id) {
        format!(" and still in the team {TEAM}")
    } else {
        String::new()
    };
    Some((
        Kind::LeaverActive,
        format!("{name} left, but the account {} is still active{team}.", login(record)),
    ))
}

fn check_employee(check: &StateCheck, person: &SourcePerson) -> Vec<Mismatch> {
    match find_user(check, person) {
        Ok(Some(record)) => check_attributes(person, record),
        Ok(None) => Vec::new(),
        Err(mismatch) => vec![mismatch],
    }
}

/// Returns the person's user, once it is sure to be theirs. A refused person need not have one.
fn find_user<'a>(
    check: &StateCheck<'a>,
    person: &SourcePerson,
) -> Result<Option<&'a UserRecord>, Mismatch> {
    let name = &person.user_name;
    let known = check.identities.account(person);
    let Some(record) = check.state.user_named(name) else {
        return match (check.own_user(person), known) {
            (Some(record), _) if is_taken_over(check, record) => Ok(None),
            (Some(record), _) => {
                let stored = quote(&record.user.user_name);
                let state = if record.user.active { "" } else { ", and is suspended" };
                Err((
                    Kind::UserName,
                    format!(
                        "The account {} of {name} has the userName {stored}{state}.",
                        login(record)
                    ),
                ))
            }
            (None, _) if person.is_refused => Ok(None),
            (None, Some(account)) => Err((
                Kind::NoAccount,
                format!("{name} has no SCIM user for their account {}.", account.login),
            )),
            (None, None) => Err((Kind::NoAccount, format!("{name} has no account."))),
        };
    };
    let owner = check.identities.owner(check.company, record.account.id);
    match (owner.filter(|owner| owner.id != person.id), known) {
        (Some(_), _) if person.is_refused && !record.user.active => Ok(None),
        (Some(owner), _) => Err((Kind::Takeover, takeover_message(check, person, owner))),
        (None, Some(account)) if account.id != record.account.id => Err((
            Kind::SecondAccount,
            format!(
                "{name} got a second account, {}. Their repositories stay with their first one, {}.",
                login(record),
                account.login
            ),
        )),
        (None, _) => Ok(Some(record)),
    }
}

fn check_attributes(person: &SourcePerson, record: &UserRecord) -> Vec<Mismatch> {
    let name = &person.user_name;
    let login = login(record);
    let UserRecord { user, account, .. } = record;
    if !user.active {
        return vec![(
            Kind::StaysSuspended,
            format!("{name} is employed, but the account {login} is suspended."),
        )];
    }
    let mut mismatches = Vec::new();
    let mut differs = |kind, attribute: &str, stored: Option<&str>, wanted: &str| {
        let stored = stored.map_or("missing".into(), quote);
        mismatches.push((
            kind,
            format!("The {attribute} of {name} is {stored} on GHES, and not {}.", quote(wanted)),
        ));
    };
    if !account.email.as_deref().is_some_and(|email| same_folded(email, &person.email)) {
        differs(Kind::Email, "email", account.email.as_deref(), &person.email);
    }
    if !account.name.as_deref().is_some_and(|name| same_text(name, &person.display_name())) {
        differs(Kind::DisplayName, "name", account.name.as_deref(), &person.display_name());
    }
    // The parts of a name are optional, and GHES shows them nowhere. If sent, they must be current.
    for (attribute, stored, wanted) in [
        ("given name", user.name.given_name.as_deref(), &person.given_name),
        ("family name", user.name.family_name.as_deref(), &person.family_name),
    ] {
        if stored.is_some_and(|stored| !same_text(stored, wanted)) {
            differs(Kind::NamePart, attribute, stored, wanted);
        }
    }
    match (person.is_admin, account.site_admin) {
        (true, false) => mismatches.push((
            Kind::AdminMissing,
            format!("{name} is an administrator, but on GHES the account {login} is not."),
        )),
        (false, true) => mismatches.push((
            Kind::AdminExtra,
            format!("{name} is not an administrator, but on GHES the account {login} is one."),
        )),
        _ => {}
    }
    mismatches
}

/// Reports each active user who is nobody in the company.
fn strangers(check: &StateCheck) -> Vec<StateDifference> {
    let people = &check.company.people;
    let names: HashSet<String> = people.iter().map(|person| fold(&person.user_name)).collect();
    // A connector may find another userName for a person whom GHES refuses.
    let refused: Vec<&str> =
        people.iter().filter(|it| it.is_refused).map(|it| it.email.as_str()).collect();
    let is_known = |record: &UserRecord| {
        names.contains(&fold(&record.user.user_name))
            || record.user.primary_email().is_some_and(|email| refused.contains(&email))
            || check.identities.owner(check.company, record.account.id).is_some()
    };
    let strangers = check.state.users().iter().filter(|it| it.user.active && !is_known(it));
    strangers.map(stranger).collect()
}

fn stranger(record: &UserRecord) -> StateDifference {
    StateDifference {
        kind: Kind::Stranger,
        message: format!(
            "The account {} has the userName {}, which nobody in the source has.",
            excerpt(login(record)),
            quote(&record.user.user_name)
        ),
        person: None,
        group: None,
        names: vec![Identifier::UserId(record.id.clone())],
        request: None,
    }
}
