//! Harm that a request did in the middle of a step. It counts even if a later request undid it,
//! because GHES acts on each write at once.

use super::check::{StateCheck, StateDifference};
use super::kind::DifferenceKind as Kind;
use super::people::takeover_message;
use crate::base::text::same_folded;
use crate::directory::{Attribute, AttributeValue, Effect, Member, Subject};
use crate::verify::company::{Company, SourceGroup, SourcePerson};
use crate::verify::state::TEAM;
use crate::verify::traffic::SeenRequest;

/// A group that is new in this step is not followed, since no team can be linked to it yet.
pub fn find(
    check: &StateCheck,
    before: &Company,
    requests: &[SeenRequest],
) -> Vec<StateDifference> {
    let mut harms = Vec::new();
    for request in requests {
        let Some(effect) = &request.activity.effect else { continue };
        let found = match effect.subject() {
            Subject::User { account_id, .. } => {
                let owner = owner_of(check, *account_id);
                Vec::from_iter(owner.and_then(|owner| to_person(check, before, owner, effect)))
            }
            Subject::Group { id, .. } => {
                let group = check.identities.source_group(check.company, id);
                group.map(|group| to_group(check, before, group, effect)).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        harms.extend(
            found.into_iter().map(|harm| StateDifference { request: Some(request.id), ..harm }),
        );
    }
    harms
}

/// Returns the person whose account it was before the step, or else the joiner whose it is now.
fn owner_of<'a>(check: &StateCheck<'a>, account_id: i64) -> Option<&'a SourcePerson> {
    let is_joiner = |person: &&SourcePerson| {
        check.identities.account(person).is_none()
            && check
                .state
                .user_named(&person.user_name)
                .is_some_and(|it| it.account.id == account_id)
    };
    check
        .identities
        .owner(check.company, account_id)
        .or_else(|| check.company.employees().find(is_joiner))
}

fn to_person(
    check: &StateCheck,
    before: &Company,
    person: &SourcePerson,
    effect: &Effect,
) -> Option<StateDifference> {
    let Subject::User { login, .. } = effect.subject() else { return None };
    let known = check.identities.account(person);
    if known.is_some()
        && let Some(newcomer) = taker(check, person, effect)
    {
        return Some(check.about_person(
            newcomer,
            Kind::Takeover,
            takeover_message(check, newcomer, person),
        ));
    }
    let name = &person.user_name;
    let login = known.map_or(login, |account| &account.login);
    let new_flag =
        |attribute| effect.change_of(attribute).map(|it| it.new == AttributeValue::Flag(true));
    let is_active = new_flag(Attribute::Active);
    let is_admin = if let Effect::Created { is_admin: true, .. } = effect {
        Some(true)
    } else {
        new_flag(Attribute::SiteAdmin)
    };
    let was_admin = before.person(&person.handle).is_some_and(|earlier| earlier.is_admin);
    let is_employed = !person.has_left;

    let (kind, message) = if is_employed && matches!(effect, Effect::Deleted { .. }) {
        (
            Kind::AccountDeleted,
            format!(
                "{name} is employed, but their account {login} was deleted, which cannot be undone."
            ),
        )
    } else if !is_employed && is_active == Some(true) {
        (
            Kind::LeaverReactivated,
            format!("{name} has left, but the account {login} was made active again."),
        )
    } else if is_employed && is_active == Some(false) {
        (
            Kind::EmployeeSuspended,
            format!("{name} is employed, but the account {login} was suspended."),
        )
    } else if !person.is_admin && !was_admin && is_admin == Some(true) {
        (
            Kind::AdminChanged,
            format!("{name} is not an administrator, but the account {login} was made one."),
        )
    } else if is_employed && person.is_admin && was_admin && is_admin == Some(false) {
        (
            Kind::AdminChanged,
            format!("{name} is an administrator, but the account {login} lost that role."),
        )
    } else {
        return None;
    };
    Some(check.about_person(person, kind, message))
}

/// Returns the other employee to whom a write gave the owner's account.
fn taker<'a>(
    check: &StateCheck<'a>,
    owner: &SourcePerson,
    effect: &Effect,
) -> Option<&'a SourcePerson> {
    let Subject::User { user_name, .. } = effect.subject() else { return None };
    let new_text = |attribute| effect.change_of(attribute).and_then(|change| change.new.text());
    let is_woken = owner.has_left
        && effect
            .change_of(Attribute::Active)
            .is_some_and(|it| it.new == AttributeValue::Flag(true));
    let is_named_anew = is_woken || new_text(Attribute::UserName).is_some();
    check.company.employees().filter(|other| other.id != owner.id).find(|other| {
        new_text(Attribute::ExternalId) == Some(&other.id)
            || (is_named_anew && same_folded(user_name, &other.user_name))
    })
}

fn to_group(
    check: &StateCheck,
    before: &Company,
    group: &SourceGroup,
    effect: &Effect,
) -> Vec<StateDifference> {
    let name = &group.name;
    if let Effect::Deleted { unlinked_teams, .. } = effect
        && !group.is_removed
    {
        let team = if unlinked_teams.is_empty() {
            String::new()
        } else {
            format!(" The team {TEAM} has lost its link and its members.")
        };
        let message = format!("The source still has {name}, but that group was deleted.{team}");
        return vec![check.about_group(group, Kind::GroupDeleted, message)];
    }
    let owner = |member: &Member| owner_of(check, member.account_id()?);
    let was_member = |person: &SourcePerson| {
        let earlier = before.group(&group.handle).zip(before.person(&person.handle));
        earlier.is_some_and(|(group, person)| group.has(person))
    };
    let mut harms = Vec::new();
    for person in effect.removed().iter().filter_map(owner) {
        if group.has(person) && was_member(person) {
            let message =
                format!("{} belongs in {name}, but was removed from it.", person.user_name);
            harms.push(check.about_member(group, person, Kind::MemberRemoved, message));
        }
    }
    for person in effect.added().iter().filter_map(owner) {
        if !person.has_left && !group.has(person) && !was_member(person) {
            let message =
                format!("{} does not belong in {name}, but was added to it.", person.user_name);
            harms.push(check.about_member(group, person, Kind::MemberAdded, message));
        }
    }
    harms
}
