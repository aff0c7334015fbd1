//! Differences between people and their accounts.

use super::check::{StateCheck, StateDifference};
use crate::base::text::{excerpt, quote, same_folded};
use crate::emulator::activity::Identifier;
use crate::model::UserRecord;
use crate::verify::company::SourcePerson;
use crate::verify::state::TEAM;

const NOT_CREATED: &str = "The connector did not create the user, or GHES refused the request.";
const NOT_UPDATED: &str = "The connector does not compare this attribute, or does not send it.";
const TAKEOVER: &str = "The connector matches people by a name or an address, which can pass to \
    somebody else. Match on an id that never changes, and never adopt a user that has a different \
    id.";

pub fn differences(check: &StateCheck) -> Vec<StateDifference> {
    let mut differences = Vec::new();
    for person in &check.company.people {
        let problems = if person.has_left {
            Vec::from_iter(check_leaver(check, person))
        } else {
            check_employee(check, person)
        };
        let users = [check.state.user_named(&person.user_name), own_user(check, person)];
        let ids = users.into_iter().flatten().map(|record| Identifier::UserId(record.id.clone()));
        let names: Vec<Identifier> = ids
            .chain([
                Identifier::UserName(person.user_name.clone()),
                Identifier::ExternalId(person.id.clone()),
            ])
            .collect();
        differences.extend(problems.into_iter().map(|(message, likely_cause)| StateDifference {
            message,
            likely_cause,
            names: names.clone(),
        }));
    }
    differences.extend(check.state.records().filter_map(|record| check_stranger(check, record)));
    differences
}

/// The message of a difference, and its likely cause.
type Mismatch = (String, &'static str);

/// Returns the user of the account that the person had after the last step.
fn own_user<'a>(check: &StateCheck<'a>, person: &SourcePerson) -> Option<&'a UserRecord> {
    check.state.user_of_account(check.identities.account(person)?.id)
}

fn login(record: &UserRecord) -> &str {
    record.account.reserved_login.as_deref().unwrap_or_default()
}

/// Returns true if a person's user now has the `userName` of an employee. If that is somebody else,
/// the takeover is told once, as that employee's difference.
fn is_taken_over(check: &StateCheck, record: &UserRecord) -> bool {
    check.company.employees().any(|other| same_folded(&other.user_name, &record.user.user_name))
}

fn check_leaver(check: &StateCheck, person: &SourcePerson) -> Option<Mismatch> {
    let name = &person.user_name;
    let account = check.identities.account(person)?;
    let Some(record) = check.state.user_of_account(account.id) else {
        return Some((
            format!(
                "{name} left, but the account {} was deleted, which cannot be undone.",
                account.login
            ),
            "The connector deletes leavers. Set active to false instead, so that a rehire gets \
             their account and repositories back.",
        ));
    };
    let team = if check.state.is_in_team(account.id) {
        format!(" and still in the team {TEAM}")
    } else {
        String::new()
    };
    (record.user.active && !is_taken_over(check, record)).then(|| {
        (
            format!("{name} left, but the account {} is still active{team}.", account.login),
            "The connector does not look for users who are missing from the source. Set active to \
             false for each of them.",
        )
    })
}

fn check_employee(check: &StateCheck, person: &SourcePerson) -> Vec<Mismatch> {
    match find_user(check, person) {
        Ok(Some(record)) => check_attributes(person, record),
        Ok(None) => Vec::new(),
        Err(problem) => vec![problem],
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
        return match (own_user(check, person), known) {
            (Some(record), _) if is_taken_over(check, record) => Ok(None),
            (Some(record), _) => {
                let stored = quote(&record.user.user_name);
                let login = login(record);
                let state = if record.user.active { "" } else { ", and is suspended" };
                Err((
                    format!("The account {login} of {name} has the userName {stored}{state}."),
                    NOT_UPDATED,
                ))
            }
            (None, _) if person.is_refused => Ok(None),
            (None, Some(account)) => Err((
                format!("{name} has no SCIM user for their account {}.", account.login),
                NOT_CREATED,
            )),
            (None, None) => Err((format!("{name} has no account."), NOT_CREATED)),
        };
    };
    let owner = check.identities.owner(check.company, record.account.id);
    match (owner.filter(|owner| owner.id != person.id), known) {
        (Some(_), _) if person.is_refused && !record.user.active => Ok(None),
        (Some(owner), _) => {
            let login = check.identities.account(owner).map_or("", |account| &account.login);
            let newcomer = person.display_name();
            let owner = owner.display_name();
            let message = format!(
                "{newcomer} ({name}) was given the account {login}, which belongs to another \
                 person, {owner}."
            );
            Err((message, TAKEOVER))
        }
        (None, Some(account)) if account.id != record.account.id => Err((
            format!(
                "{name} got a second account, {}. Their repositories stay with their first one, {}.",
                login(record),
                account.login
            ),
            "The connector creates a new user where it should update the one that exists. Match on \
             an id that never changes, and count suspended users as existing.",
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
            format!("{name} is employed, but the account {login} is suspended."),
            "The connector does not set active to true for a user who is in the source.",
        )];
    }
    let mut problems = Vec::new();
    let mut compare = |attribute: &str, stored: Option<&str>, wanted: &str, is_right: bool| {
        if !is_right {
            let stored = stored.map_or("missing".into(), quote);
            let message = format!(
                "The {attribute} of {name} is {stored} on GHES, and not {}.",
                quote(wanted)
            );
            problems.push((message, NOT_UPDATED));
        }
    };
    let email = account.email.as_deref();
    let shown = account.name.as_deref();
    compare("email", email, &person.email, email.is_some_and(|it| same_folded(it, &person.email)));
    compare("name", shown, &person.display_name(), shown == Some(&person.display_name()));
    // The parts of a name are optional, and GHES shows them nowhere. If sent, they must be current.
    for (attribute, stored, wanted) in [
        ("given name", user.name.given_name.as_deref(), &person.given_name),
        ("family name", user.name.family_name.as_deref(), &person.family_name),
    ] {
        compare(attribute, stored, wanted, stored.is_none_or(|stored| stored == wanted));
    }
    match (person.is_admin, account.site_admin) {
        (true, false) => problems.push((
            format!("{name} is an administrator, but the account {login} is not."),
            "The connector does not send the role enterprise_owner. If it has no roles, use --skip roles.",
        )),
        (false, true) => problems.push((
            format!("{name} is not an administrator, but the account {login} is one."),
            "The connector does not take the role enterprise_owner away. Replace roles with \
             [{\"value\":\"user\"}]; a PATCH that leaves roles out changes nothing.",
        )),
        _ => {}
    }
    problems
}

/// Reports an active user who is nobody in the company.
fn check_stranger(check: &StateCheck, record: &UserRecord) -> Option<StateDifference> {
    let is_theirs = |person: &SourcePerson| {
        same_folded(&person.user_name, &record.user.user_name)
            // A connector may find another userName for a person whom GHES refuses.
            || (person.is_refused && record.user.primary_email() == Some(&person.email))
    };
    let is_known = check.company.employees().any(is_theirs)
        || check.identities.owner(check.company, record.account.id).is_some();
    (record.user.active && !is_known).then(|| StateDifference {
        message: format!(
            "The account {} has the userName {}, which nobody in the source has.",
            excerpt(login(record)),
            quote(&record.user.user_name)
        ),
        likely_cause: "The connector does not send the source's userName as it is.",
        names: vec![Identifier::UserId(record.id.clone())],
    })
}
