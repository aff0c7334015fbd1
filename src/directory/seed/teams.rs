//! The teams and the direct members of a seed's organization.

use std::collections::{BTreeMap, HashMap};

use super::format::{DirectMemberEntry, TeamEntry, Times};
use super::unique::{Numbers, Position, UniqueNames, at, invalid, name};
use crate::base::JsonPath;
use crate::base::text::{fold, quote};
use crate::directory::orgs::team_rules::{self, CLOSED, Hierarchy, TeamFields};
use crate::model::{Account, DirectMember, GroupRecord, MemberRole, Team};
use crate::rules::Refusal;
use crate::scim::read::storable;

/// Resolves the logins and the groups that an organization's entry refers to.
pub struct TeamResolver<'a> {
    /// The account id for each folded login.
    pub logins: &'a HashMap<String, i64>,
    pub groups: &'a [(GroupRecord, Vec<i64>)],
    pub group_ids: &'a UniqueNames,
    pub groups_by_name: &'a HashMap<String, Vec<i64>>,
}

/// What a team's entry says about nesting. It can be applied only once all teams have their ids.
struct Nesting {
    parent: Option<String>,
    states_privacy: bool,
}

impl TeamResolver<'_> {
    /// Builds an organization's teams, each with its direct members.
    pub fn teams(
        &self,
        organization: &Account,
        entries: Vec<TeamEntry>,
        numbers: &mut Numbers,
    ) -> Result<Vec<(Team, Vec<DirectMember>)>, Refusal> {
        let mut teams = Vec::new();
        let mut members = Vec::new();
        let mut nestings = Vec::new();
        let mut slugs = UniqueNames::new("slug");
        for (index, entry) in entries.into_iter().enumerate() {
            nestings.push(Nesting {
                parent: entry.parent.clone(),
                states_privacy: entry.privacy.is_some(),
            });
            let (team, own_members) =
                self.team(entry, organization, numbers).map_err(at_team(index))?;
            slugs.reserve(team.slug.clone(), Position("teams", index)).map_err(at_team(index))?;
            teams.push(team);
            members.push(own_members);
        }
        set_parents(&mut teams, &nestings, &slugs)?;
        let hierarchy = Hierarchy::of(&teams);
        for (index, team) in teams.iter().enumerate() {
            hierarchy.check(team).map_err(|error| at_team(index)(invalid(error.message)))?;
        }
        Ok(teams.into_iter().zip(members).collect())
    }

    fn team(
        &self,
        entry: TeamEntry,
        organization: &Account,
        numbers: &mut Numbers,
    ) -> Result<(Team, Vec<DirectMember>), Refusal> {
        let meta = Times::or_now(entry.meta, &organization.meta.created);
        let mut team = team_rules::new(numbers.assign("id", entry.id)?, organization, meta);
        let fields = TeamFields {
            name: Some(name("name", entry.name)?),
            description: Some(entry.description),
            privacy: entry.privacy,
            notification_setting: entry.notification_setting,
            permission: entry.permission,
        };
        fields.apply(&mut team).map_err(|error| invalid(error.message))?;
        team.slug = entry.slug.as_deref().map_or(team.slug, team_rules::slug);
        storable(&team.slug, JsonPath::Body.key("slug"))?;
        team.group_seq = entry.group.map(|group| self.group_number(&group)).transpose()?;
        let members = self.direct_members(entry.members, "maintainer")?;
        if team.group_seq.is_some() && !members.is_empty() {
            return Err(invalid("A team with a group cannot have members of its own.".into()));
        }
        Ok((team, members))
    }

    /// Resolves a `members` list, in which the admin role is called `admin_name`.
    pub fn direct_members(
        &self,
        entries: Option<Vec<DirectMemberEntry>>,
        admin_name: &'static str,
    ) -> Result<Vec<DirectMember>, Refusal> {
        let mut roles = BTreeMap::new();
        for (index, entry) in entries.into_iter().flatten().enumerate() {
            let (login, role) = match entry {
                DirectMemberEntry::Login(login) => (login, None),
                DirectMemberEntry::WithRole { login, role } => (login, role),
            };
            let refuse = |problem: String| Err(invalid(format!("members[{index}] {problem}.")));
            let role_name = role.as_deref().unwrap_or("member");
            let Some(role) = MemberRole::parse(role_name, admin_name) else {
                return refuse(format!(
                    "has the role {}, not member or {admin_name}",
                    quote(role_name)
                ));
            };
            let Some(id) = self.logins.get(&fold(&login)) else {
                return refuse(format!(
                    "is {}, which is not the login of any person",
                    quote(&login)
                ));
            };
            if roles.insert(*id, role).is_some_and(|earlier| earlier != role) {
                return refuse(format!("gives {} a second role", quote(&login)));
            }
        }
        Ok(roles.into_iter().map(|(account_id, role)| DirectMember { account_id, role }).collect())
    }

    /// Finds a group by its id, or else by its `displayName`.
    fn group_number(&self, name: &str) -> Result<i64, Refusal> {
        if let Some((group, _)) =
            self.group_ids.index_of(name).and_then(|index| self.groups.get(index))
        {
            return Ok(group.seq);
        }
        let cause = match self.groups_by_name.get(&fold(name)).map(Vec::as_slice) {
            Some([seq]) => return Ok(*seq),
            Some(_) => format!("Several groups are called {}; name one by its id.", quote(name)),
            None => format!(
                "The team's group is {}, which is not the displayName or id of any group.",
                quote(name)
            ),
        };
        Err(invalid(cause))
    }
}

/// Finds each team's parent by its slug, or else by its name. A secret team cannot be nested, so a
/// parent or a child that states no privacy becomes closed.
fn set_parents(
    teams: &mut [Team],
    nestings: &[Nesting],
    slugs: &UniqueNames,
) -> Result<(), Refusal> {
    let mut by_name = HashMap::new();
    for (index, team) in teams.iter().enumerate() {
        by_name.entry(fold(&team.name)).or_insert(index);
    }
    for (child, nesting) in nestings.iter().enumerate() {
        let Some(name) = &nesting.parent else { continue };
        let Some(parent) = slugs.index_of(name).or_else(|| by_name.get(&fold(name)).copied())
        else {
            let cause = format!(
                "The team's parent is {}, which is not the slug or name of any team.",
                quote(name)
            );
            return Err(at_team(child)(invalid(cause)));
        };
        teams[child].parent_id = Some(teams[parent].id);
        for index in [child, parent] {
            if !nestings[index].states_privacy {
                teams[index].privacy = CLOSED.into();
            }
        }
    }
    Ok(())
}

fn at_team(index: usize) -> impl Fn(Refusal) -> Refusal {
    at(Position("teams", index))
}
