//! The differences between the company's groups and those on GHES.

use std::collections::HashSet;

use super::check::{StateCheck, StateDifference};
use super::kind::DifferenceKind as Kind;
use crate::base::text::{excerpt, quote, quote_some};
use crate::emulator::activity::Identifier;
use crate::model::{GroupRecord, UserRecord};
use crate::verify::company::SourceGroup;
use crate::verify::expectations::GroupNamePattern;
use crate::verify::state::TEAM;

pub fn differences(check: &StateCheck) -> Vec<StateDifference> {
    let mut differences = Vec::new();
    for group in &check.company.groups {
        if group.is_removed {
            differences.extend(check_removed(check, group));
            continue;
        }
        match find_group(check, group) {
            Ok(Some(record)) => differences.extend(check_members(check, group, record)),
            Ok(None) => {}
            Err((kind, message)) => differences.push(check.about_group(group, kind, message)),
        }
    }
    differences
}

/// Reports each group that gives somebody access although the source has no such group. Without a
/// history, that is how a removed group shows. A group that has its name by the `likely` pattern is
/// left out, since nobody should be told to empty it.
pub fn unlisted_groups(
    check: &StateCheck,
    likely: Option<&GroupNamePattern>,
) -> Vec<StateDifference> {
    let records_of = |group: &SourceGroup| {
        let by_likely = likely.map(|it| check.state.groups_named(&it.apply(&group.name)));
        check.groups_named_like(group).into_iter().chain(by_likely.into_iter().flatten())
    };
    let listed = check.company.current_groups().flat_map(records_of);
    let listed: HashSet<i64> = listed.map(|record| record.seq).collect();
    let describe = |record: &GroupRecord| {
        let mut members = check.state.active_members(record.seq).peekable();
        members.peek()?;
        Some(StateDifference {
            kind: Kind::RemovedGroupHasMembers,
            message: format!(
                "The source has no group {}, but GHES has it, with {} in it.",
                quote(&record.display_name),
                quote_some(members.map(|it| &it.user.user_name))
            ),
            person: None,
            group: None,
            names: vec![Identifier::GroupId(record.id.clone())],
            request: None,
        })
    };
    let groups = check.state.groups().iter();
    groups.filter(|record| !listed.contains(&record.seq)).filter_map(describe).collect()
}

/// Reports each active member of the company's groups who `is_outside` the company altogether.
pub fn outside_members(
    check: &StateCheck,
    is_outside: impl Fn(&UserRecord) -> bool,
) -> Vec<StateDifference> {
    let mut differences = Vec::new();
    for group in check.company.current_groups() {
        let records = check.groups_named_like(group);
        let members = records.iter().flat_map(|record| check.state.active_members(record.seq));
        for member in members.filter(|it| is_outside(it)) {
            let name = excerpt(&member.user.user_name);
            let message = format!(
                "The source does not have {name} in {}, but they are in that group on GHES.",
                group.name
            );
            differences.push(check.about_group(group, Kind::MemberExtra, message));
        }
    }
    differences
}

/// Returns the pattern under which each group that is missing would be found, if there is one.
pub fn naming_pattern(check: &StateCheck) -> Option<GroupNamePattern> {
    let is_missing = |group: &&SourceGroup| {
        check.groups_named_like(group).is_empty() && check.own_group(group).is_none()
    };
    let missing: Vec<&SourceGroup> = check.company.current_groups().filter(is_missing).collect();
    let first = missing.first()?;
    let unknown = check
        .state
        .groups()
        .iter()
        .filter(|it| check.identities.source_group(check.company, &it.id).is_none());
    let mut patterns =
        unknown.filter_map(|record| GroupNamePattern::infer(&first.name, &record.display_name));
    patterns.find(|pattern| {
        check
            .company
            .current_groups()
            .all(|group| !check.state.groups_named(&pattern.apply(&group.name)).is_empty())
    })
}

/// Returns the words that name the group's team too, if it has one.
fn and_team(check: &StateCheck, record: &GroupRecord) -> String {
    if check.state.linked_group == Some(record.seq) {
        format!(" and the team {TEAM}")
    } else {
        String::new()
    }
}

fn check_removed(check: &StateCheck, group: &SourceGroup) -> Vec<StateDifference> {
    let Some(record) = check.own_group(group) else { return Vec::new() };
    // That is told once, as the difference of the group that has taken it.
    if check.company.current_groups().any(|other| check.groups_named_like(other) == [record]) {
        return Vec::new();
    }
    let describe = |member: &UserRecord| {
        let name = excerpt(&member.user.user_name);
        let message = format!(
            "{} was removed, but {name} is still in that group{}.",
            group.name,
            and_team(check, record)
        );
        check.about_group(group, Kind::RemovedGroupHasMembers, message)
    };
    check.state.active_members(record.seq).map(describe).collect()
}

/// Returns the group's record, if it is there exactly once and is still the same group. A group need
/// not exist until it has a member.
fn find_group<'a>(
    check: &StateCheck<'a>,
    group: &SourceGroup,
) -> Result<Option<&'a GroupRecord>, (Kind, String)> {
    let name = &group.name;
    let known = check.identities.group(group);
    let own = check.own_group(group);
    let record = match (check.groups_named_like(group).as_slice(), own) {
        ([], Some(own)) => {
            return Err((
                Kind::GroupName,
                format!("The group {name} is still called {} on GHES.", quote(&own.display_name)),
            ));
        }
        ([], None) if known.is_none() && check.wanted_members(group).is_empty() => {
            return Ok(None);
        }
        ([], None) => {
            let message = match check.group_name.apply(name) {
                expected if expected == *name => format!("GHES has no group called {name}."),
                expected => format!("GHES has no group called {} for {name}.", excerpt(&expected)),
            };
            return Err((Kind::GroupMissing, message));
        }
        ([record], _) => *record,
        (several, _) => {
            return Err((
                Kind::GroupTwice,
                format!("The group {name} exists {} times on GHES.", several.len()),
            ));
        }
    };
    let has_team = |record: &GroupRecord| check.state.linked_group == Some(record.seq);
    match check.identities.source_group(check.company, &record.id) {
        Some(other) if other.id != group.id => {
            let team = if has_team(record) {
                format!(" So its members get the team {TEAM}.")
            } else {
                String::new()
            };
            Err((
                Kind::GroupReused,
                format!(
                    "{name} was given the group of {}, which is another group.{team}",
                    other.name
                ),
            ))
        }
        None if known.is_some() => {
            let team = match own.filter(|own| has_team(own)) {
                Some(own) => format!(
                    " The team {TEAM} still follows the old one, {}.",
                    quote(&own.display_name)
                ),
                None => String::new(),
            };
            Err((
                Kind::GroupReplaced,
                format!("The group {name} is a new group on GHES, and not the original one.{team}"),
            ))
        }
        _ => Ok(Some(record)),
    }
}

fn check_members(
    check: &StateCheck,
    group: &SourceGroup,
    record: &GroupRecord,
) -> Vec<StateDifference> {
    let name = &group.name;
    let team = and_team(check, record);
    let wanted = check.wanted_members(group);
    // Somebody who has no active user, or should have none, is a difference of their own.
    let stored = check.state.active_members(record.seq).filter_map(|it| check.employee_of(it));
    let mut differences = Vec::new();
    for index in wanted.symmetric_difference(&stored.collect()) {
        let Some(person) = check.company.people.get(*index) else { continue };
        let user_name = &person.user_name;
        let (kind, message) = if !wanted.contains(index) {
            (
                Kind::MemberExtra,
                format!(
                    "The source does not have {user_name} in {name}, but they are in that group{team} on GHES."
                ),
            )
        } else if check.state.user_named(user_name).is_some_and(|it| it.user.active) {
            (
                Kind::MemberMissing,
                format!(
                    "The source has {user_name} in {name}, but they are missing from that group{team} on GHES."
                ),
            )
        } else {
            continue;
        };
        differences.push(check.about_member(group, person, kind, message));
    }
    differences
}
