//! The audit events of people who join or leave teams, and with them perhaps an organization.

use std::collections::{BTreeMap, HashSet};

use super::event::{About, Person, event};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::model::{GroupMember, Team};

#[derive(Clone, Copy)]
pub enum Move {
    Join,
    Leave,
}

/// `teams` are all that these people join or leave in this step. Whoever has no other claim to a
/// team's organization moves in or out of that too, so it does not matter if the step is stored yet.
pub async fn log_moves(
    change: &mut Change,
    direction: Move,
    people: &[Person<'_>],
    teams: &[Team],
) -> Result<()> {
    let (team_action, organization_action) = match direction {
        Move::Join => ("team.add_member", "org.add_member"),
        Move::Leave => ("team.remove_member", "org.remove_member"),
    };
    if people.is_empty() || teams.is_empty() {
        return Ok(());
    }
    let account_ids: Vec<i64> = people.iter().map(|person| person.account_id).collect();
    let members_anyway =
        change.known.members_apart_from(&mut change.session, teams, &account_ids).await?;
    let (nobody, mut events) = (HashSet::new(), Vec::new());
    for team in teams {
        events.push((event(team_action, &[About::Team(team)])?, &nobody));
    }
    let organizations: BTreeMap<i64, &str> =
        teams.iter().map(|team| (team.organization_id, &*team.organization)).collect();
    for (id, login) in organizations {
        let spared = members_anyway.get(&id).unwrap_or(&nobody);
        events.push((event(organization_action, &[About::Organization { login, id }])?, spared));
    }
    change.events.push_for_each(people, &events);
    Ok(())
}

/// Suspended members of a group are on none of its teams.
pub fn active<'a>(members: impl IntoIterator<Item = &'a GroupMember>) -> Vec<Person<'a>> {
    members.into_iter().filter(|member| member.active).map(Person::from).collect()
}
