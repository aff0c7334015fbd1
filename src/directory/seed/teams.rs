//! The teams of a seed's organization, and the members who were added by hand.

use std::collections::{BTreeMap, HashMap};

use super::format::{SeatEntry, TeamEntry, Times};
use super::register::{Names, Numbers, Position, at, invalid, name};
use crate::base::JsonPath;
use crate::base::text::{fold, quote, same_folded};
use crate::directory::orgs::team_rules::{self, CLOSED, TeamFields};
use crate::model::{Account, GroupRecord, Team};
use crate::rules::Refusal;
use crate::scim::read::storable;

/// Accounts' ids, each with whether it leads.
type Seats = Vec<(i64, bool)>;

/// What an organization's entry can refer to.
pub struct Known<'a> {
    pub logins: &'a HashMap<String, i64>,
    pub groups: &'a [(GroupRecord, Vec<i64>)],
    pub group_ids: &'a Names,
}

impl Known<'_> {
    pub fn teams(
        &self,
        organization: &Account,
        entries: Vec<TeamEntry>,
        numbers: &mut Numbers,
    ) -> Result<Vec<(Team, Seats)>, Refusal> {
        let here = |index| at(Position("teams", index));
        let (mut teams, mut seats, mut slugs) = (Vec::new(), Vec::new(), Names::new("slug"));
        let nesting: Vec<_> =
            entries.iter().map(|entry| (entry.parent.clone(), entry.privacy.is_some())).collect();
        for (index, entry) in entries.into_iter().enumerate() {
            let (team, members) = self.team(entry, organization, numbers).map_err(here(index))?;
            slugs.claim(team.slug.clone(), Position("teams", index)).map_err(here(index))?;
            teams.push(team);
            seats.push(members);
        }
        for (index, (parent, _)) in nesting.iter().enumerate() {
            let Some(parent) = parent else { continue };
            let found = slugs
                .index_of(parent)
                .or_else(|| teams.iter().position(|team| same_folded(&team.name, parent)));
            let unknown = || {
                here(index)(invalid(format!(
                    "parent is {}, which is no team's slug or name.",
                    quote(parent)
                )))
            };
            let found = found.ok_or_else(unknown)?;
            teams[index].parent_id = Some(teams[found].id);
            for nested in [index, found].into_iter().filter(|nested| !nesting[*nested].1) {
                teams[nested].privacy = CLOSED.into();
            }
        }
        for (index, team) in teams.iter().enumerate() {
            team_rules::check_place(team, &teams)
                .map_err(|flaw| here(index)(invalid(flaw.message)))?;
        }
        Ok(teams.into_iter().zip(seats).collect())
    }

    fn team(
        &self,
        entry: TeamEntry,
        organization: &Account,
        numbers: &mut Numbers,
    ) -> Result<(Team, Seats), Refusal> {
        let meta = Times::or_now(entry.meta, &organization.meta.created);
        let mut team = team_rules::new(numbers.assign("id", entry.id)?, organization, meta);
        let fields = TeamFields {
            name: Some(name("name", entry.name)?),
            description: Some(entry.description),
            privacy: entry.privacy,
            notification_setting: entry.notification_setting,
            permission: entry.permission,
        };
        fields.apply(&mut team).map_err(|flaw| invalid(flaw.message))?;
        team.slug = entry.slug.as_deref().map_or(team.slug, team_rules::slug);
        storable(&team.slug, JsonPath::Body.key("slug"))?;
        team.group_seq = entry.group.map(|group| self.group_called(&group)).transpose()?;
        let members = self.seats(entry.members, "maintainer")?;
        if team.group_seq.is_some() && !members.is_empty() {
            return Err(invalid("A team with a group cannot have members of its own.".into()));
        }
        Ok((team, members))
    }

    /// `leader` is the role beside `member`.
    pub fn seats(&self, entries: Option<Vec<SeatEntry>>, leader: &str) -> Result<Seats, Refusal> {
        let mut seats = BTreeMap::new();
        for (index, entry) in entries.into_iter().flatten().enumerate() {
            let (login, role) = match entry {
                SeatEntry::Login(login) => (login, None),
                SeatEntry::WithRole { login, role } => (login, role),
            };
            let refuse = |problem: String| Err(invalid(format!("members[{index}] {problem}.")));
            let leads = match role.as_deref() {
                None | Some("member") => false,
                Some(role) if role == leader => true,
                Some(role) => {
                    return refuse(format!("has the role {}, not member or {leader}", quote(role)));
                }
            };
            let Some(id) = self.logins.get(&fold(&login)) else {
                return refuse(format!("is {}, which is no person's login", quote(&login)));
            };
            if seats.insert(*id, leads).is_some_and(|earlier| earlier != leads) {
                return refuse(format!("gives {} a second role", quote(&login)));
            }
        }
        Ok(seats.into_iter().collect())
    }

    fn group_called(&self, name: &str) -> Result<i64, Refusal> {
        if let Some((group, _)) =
            self.group_ids.index_of(name).and_then(|index| self.groups.get(index))
        {
            return Ok(group.seq);
        }
        let key = fold(name);
        let mut named = self.groups.iter().filter(|(group, _)| fold(&group.display_name) == key);
        match (named.next(), named.next()) {
            (Some((group, _)), None) => Ok(group.seq),
            (None, _) => Err(invalid(format!(
                "group is {}, which is no group's displayName or id.",
                quote(name)
            ))),
            _ => Err(invalid(format!(
                "Several groups are called {}; name one by its id.",
                quote(name)
            ))),
        }
    }
}
