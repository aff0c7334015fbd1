//! Differences between the company's groups and those on GHES.

use super::check::{StateCheck, StateDifference};
use crate::base::text::{excerpt, quote, same_folded};
use crate::emulator::activity::Identifier;
use crate::model::{GroupRecord, UserRecord};
use crate::verify::company::SourceGroup;
use crate::verify::state::TEAM;

const MATCHES_BY_NAME: &str = "The connector finds groups by their name, or deletes and creates a \
    group to change it. Match on an id that never changes, and update the group in place.";

pub fn differences(check: &StateCheck) -> Vec<StateDifference> {
    let mut differences = Vec::new();
    for group in &check.company.groups {
        let own = check.identities.group(group);
        let own = check.state.groups.iter().find(|record| Some(record.seq) == own);
        let records = own.into_iter().chain(check.state.groups_named(&group.name));
        let names: Vec<Identifier> = records
            .flat_map(|record| {
                [
                    Identifier::GroupId(record.id.clone()),
                    Identifier::GroupName(record.display_name.clone()),
                ]
            })
            .chain([Identifier::GroupName(group.name.clone())])
            .collect();
        let mut add = |message, likely_cause| {
            differences.push(StateDifference { message, likely_cause, names: names.clone() });
        };
        if group.is_removed {
            check_removed(check, group, own, &mut add);
        } else if let Some(record) = find_group(check, group, own, &mut add) {
            check_members(check, group, record, &mut add);
        }
    }
    differences
}

/// Takes the message of a difference, and its likely cause.
type AddDifference<'a> = &'a mut dyn FnMut(String, &'static str);

/// Returns the words that name the group's team too, if it has one.
fn and_team(check: &StateCheck, record: &GroupRecord) -> String {
    if check.state.linked_group == Some(record.seq) {
        format!(" and the team {TEAM}")
    } else {
        String::new()
    }
}

fn check_removed(
    check: &StateCheck,
    group: &SourceGroup,
    own: Option<&GroupRecord>,
    add: AddDifference,
) {
    let Some(record) = own else { return };
    for member in check.state.active_members(record.seq) {
        let name = excerpt(&member.user.user_name);
        let team = and_team(check, record);
        add(
            format!("{} was removed, but {name} is still in that group{team}.", group.name),
            "The connector does not look for groups that are missing from the source. Delete each \
             of them, or remove its members.",
        );
    }
}

/// Returns the group's record, if it is there exactly once and is still the same group.
fn find_group<'a>(
    check: &StateCheck<'a>,
    group: &'a SourceGroup,
    own: Option<&GroupRecord>,
    add: AddDifference,
) -> Option<&'a GroupRecord> {
    let name = &group.name;
    let named: Vec<&GroupRecord> = check.state.groups_named(name).collect();
    let known = check.identities.group(group);
    match (named.as_slice(), own) {
        ([], Some(own)) => add(
            format!("The group {name} is still called {} on GHES.", quote(&own.display_name)),
            "The connector does not compare a group's displayName, or does not send it.",
        ),
        ([], None) => add(
            format!("The group {name} does not exist on GHES."),
            "The connector did not create the group, or GHES refused the request. If it has no \
             groups, use --skip groups.",
        ),
        ([record], _) if known.is_none_or(|seq| seq == record.seq) => return Some(record),
        ([_], _) => {
            let is_first = check.company.groups.first().is_some_and(|first| first.id == group.id);
            let damage = match own {
                Some(own) if is_first => {
                    format!(
                        " The team {TEAM} still follows the old one, {}.",
                        quote(&own.display_name)
                    )
                }
                None if is_first => format!(" The team {TEAM} has lost its link and its members."),
                _ => String::new(),
            };
            add(
                format!(
                    "The group {name} is a new group on GHES, and not the original one.{damage}"
                ),
                MATCHES_BY_NAME,
            );
        }
        (several, _) => add(
            format!("The group {name} exists {} times on GHES.", several.len()),
            "The connector creates a group without looking for it first.",
        ),
    }
    None
}

fn check_members(
    check: &StateCheck,
    group: &SourceGroup,
    record: &GroupRecord,
    add: AddDifference,
) {
    let name = &group.name;
    let team = and_team(check, record);
    let stored: Vec<&UserRecord> = check.state.active_members(record.seq).collect();
    for person in check.company.members_of(group) {
        // A person who has no active user is a difference of their own.
        if let Some(user) = check.state.user_named(&person.user_name).filter(|it| it.user.active)
            && stored.iter().all(|member| member.id != user.id)
        {
            add(
                format!(
                    "The source has {} in {name}, but they are missing from that group{team} on GHES.",
                    person.user_name
                ),
                "The connector did not add the member, or a PUT or a replace left them out.",
            );
        }
    }
    for member in stored {
        let is_named = |name: &str| same_folded(name, &member.user.user_name);
        // A user who should not be active at all is a difference of their own.
        if check.company.employees().any(|person| is_named(&person.user_name))
            && !check.company.members_of(group).any(|person| is_named(&person.user_name))
        {
            let user_name = excerpt(&member.user.user_name);
            add(
                format!(
                    "The source does not have {user_name} in {name}, but they are in that group{team} on GHES."
                ),
                "The connector adds members but does not remove them, or removes them by something \
                 other than their SCIM id.",
            );
        }
    }
}
