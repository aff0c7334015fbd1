//! The teams before the rollout, each with the group that it will be linked to.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use super::links::{GroupIndex, LinkError, name_key};
use super::problems::NAMED;
use crate::base::text::{excerpt, fold, quote};
use crate::rehearsal::input::{ExistingAccounts, Groups, Link, TeamRow};
use crate::rehearsal::problem::some_of;

/// A longer line of parents is taken for a loop.
const MAX_DEPTH: usize = 100;

#[derive(Default)]
pub struct Teams {
    /// The key is the folded organization and the team's slug.
    teams: IndexMap<(String, String), ExistingTeam>,
    pub(super) remarks: Vec<String>,
}

#[derive(Default)]
pub struct ExistingTeam {
    pub organization: String,
    pub name: String,
    /// The members' logins once the plan is applied, by their folded form.
    pub members: BTreeMap<String, String>,
    /// The keys of those `members` who are maintainers.
    pub maintainers: HashSet<String>,
    pub parent: Option<String>,
    /// One of its children, if it has any.
    child: Option<String>,
    members_count: Option<usize>,
    /// The index of each group that the team's name or its link could mean.
    pub(super) groups: Vec<usize>,
    /// False if `groups` is only a guess from the team's name.
    pub(super) has_link: bool,
    /// True if only a link names the team, although the teams were given.
    pub(super) is_unknown: bool,
}

impl Teams {
    pub fn new(
        rows: &[TeamRow],
        links: &[Link],
        groups: &Groups,
        accounts: &ExistingAccounts,
    ) -> Result<Self, LinkError> {
        let mut teams = Self::default();
        teams.add_members(rows, accounts);
        teams.add_nesting(rows)?;
        teams.add_links(links, groups)?;
        Ok(teams)
    }

    pub fn list(&self) -> impl ExactSizeIterator<Item = &ExistingTeam> {
        self.teams.values()
    }

    fn add_members(&mut self, rows: &[TeamRow], accounts: &ExistingAccounts) {
        let logins: HashMap<String, &String> =
            accounts.users.iter().map(|it| (fold(&it.first_login), &it.login)).collect();
        let mut unknown = BTreeSet::new();
        for row in rows {
            let team = self.entry(&row.organization, &row.team);
            team.members_count = team.members_count.max(row.members_count);
            if row.login.is_empty() {
                continue;
            }
            let login = logins.get(&fold(&row.login)).copied().unwrap_or_else(|| {
                unknown.insert(row.login.as_str());
                &row.login
            });
            team.members.insert(fold(login), login.clone());
            team.maintainers.extend(row.is_maintainer.then(|| fold(login)));
        }
        if !unknown.is_empty() && !accounts.users.is_empty() {
            let names = some_of(unknown.iter().copied(), NAMED, unknown.len());
            self.remarks
                .push(format!("These members of teams are not among the accounts: {names}."));
        }
    }

    fn add_nesting(&mut self, rows: &[TeamRow]) -> Result<(), LinkError> {
        for row in rows.iter().filter(|row| !row.parent.is_empty()) {
            let parent = self.entry(&row.organization, &row.parent);
            parent.child.get_or_insert_with(|| row.team.clone());
            let parent = parent.name.clone();
            let team = self.entry(&row.organization, &row.team);
            if *team.parent.get_or_insert_with(|| parent.clone()) != parent {
                return Err(LinkError::TwoParents(quote(&team.path())));
            }
        }
        let is_in_loop = |team: &&ExistingTeam| {
            let mut ancestors = std::iter::successors(Some(*team), |it| self.parent_of(it));
            ancestors.nth(MAX_DEPTH).is_some()
        };
        self.list()
            .find(is_in_loop)
            .map_or(Ok(()), |team| Err(LinkError::Loop(quote(&team.path()))))
    }

    fn parent_of(&self, team: &ExistingTeam) -> Option<&ExistingTeam> {
        self.teams.get(&key(&team.organization, team.parent.as_ref()?))
    }

    fn add_links(&mut self, links: &[Link], groups: &Groups) -> Result<(), LinkError> {
        let index = GroupIndex::new(groups);
        for team in self.teams.values_mut() {
            team.groups = index.with_equal_name(&team.name);
        }
        let known = self.teams.len();
        for link in links {
            let groups = Vec::from_iter(index.of_link(link)?);
            let team = self.entry(&link.organization, &link.team);
            if team.has_link && team.groups != groups {
                return Err(LinkError::Twice(quote(&team.path())));
            }
            team.groups = groups;
            team.has_link = true;
        }
        let new: Vec<String> = self.list().skip(known).map(ExistingTeam::path).collect();
        if known > 0 {
            for team in self.teams.values_mut().skip(known) {
                team.is_unknown = true;
            }
        } else if !new.is_empty() {
            let names = some_of(new.iter().map(String::as_str), NAMED, new.len());
            self.remarks.push(format!(
                "These teams are only in --link, and so are taken as empty: {names}."
            ));
        }
        Ok(())
    }

    fn entry(&mut self, organization: &str, name: &str) -> &mut ExistingTeam {
        self.teams.entry(key(organization, name)).or_insert_with(|| ExistingTeam {
            organization: organization.into(),
            name: name.into(),
            ..ExistingTeam::default()
        })
    }
}

impl ExistingTeam {
    pub(super) fn path(&self) -> String {
        format!("{}/{}", self.organization, self.name)
    }

    /// Returns a sentence if the team has a parent or a child.
    pub(super) fn nesting(&self) -> Option<String> {
        match (&self.parent, &self.child) {
            (Some(parent), _) => Some(format!("It is a child of the team {}.", excerpt(parent))),
            (_, Some(child)) => Some(format!("It is the parent of the team {}.", excerpt(child))),
            _ => None,
        }
    }

    /// Returns how many members the team counts but does not list. A parent's may be a child's.
    pub fn hidden_members(&self) -> usize {
        match self.members_count {
            Some(count) if self.child.is_none() => count.saturating_sub(self.members.len()),
            _ => 0,
        }
    }

    pub(super) fn lists_all_members(&self) -> bool {
        self.members_count == Some(self.members.len())
    }
}

fn key(organization: &str, team: &str) -> (String, String) {
    (fold(organization), name_key(team))
}
