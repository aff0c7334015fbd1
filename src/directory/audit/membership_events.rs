//! Audit events of people who join or leave teams, and perhaps an organization with them.

use std::collections::{BTreeMap, HashSet};

use super::event::{About, EventUser};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::model::{Action, GroupMember, Team};

#[derive(Clone, Copy)]
pub enum Direction {
    Join,
    Leave,
}

/// Logs that each of `people` joins or leaves all of `teams`.
///
/// They also join or leave each team's organization, unless they are in another of its teams or
/// are direct members of it. Only the other teams decide that, so it does not matter whether the
/// change to `teams` is stored before or after this call.
pub async fn log_team_changes(
    change: &mut Change,
    direction: Direction,
    people: &[EventUser<'_>],
    teams: &[Team],
) -> Result<()> {
    if people.is_empty() || teams.is_empty() {
        return Ok(());
    }
    let (team_action, organization_action) = match direction {
        Direction::Join => (Action::TeamAddMember, Action::OrgAddMember),
        Direction::Leave => (Action::TeamRemoveMember, Action::OrgRemoveMember),
    };
    for team in teams {
        for person in people {
            change.log(team_action, &[About::User(*person), About::Team(team)]).await?;
        }
    }

    let team_ids: HashSet<i64> = teams.iter().map(|team| team.id).collect();
    let account_ids: Vec<i64> = people.iter().map(|person| person.account_id).collect();
    let sources = change.tx.membership_source_ids(&account_ids).await?;
    let members_anyway: HashSet<(i64, i64)> = sources
        .into_iter()
        .filter(|source| source.team_id.is_none_or(|id| !team_ids.contains(&id)))
        .map(|source| (source.organization_id, source.account_id))
        .collect();
    let organizations: BTreeMap<i64, &str> =
        teams.iter().map(|team| (team.organization_id, team.organization.as_str())).collect();
    for (id, login) in organizations {
        for person in people {
            if !members_anyway.contains(&(id, person.account_id)) {
                let about = [About::User(*person), About::Organization { login, id }];
                change.log(organization_action, &about).await?;
            }
        }
    }
    Ok(())
}

/// Returns the members who are not suspended. Only they are on the teams of their group.
pub fn active(members: &[GroupMember]) -> Vec<EventUser<'_>> {
    members.iter().filter(|member| member.active).map(EventUser::from).collect()
}
