//! The teams as they are now, and a prediction of what linking them to groups does.

mod links;
mod members;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;
use ring::digest::{SHA256, digest};

use super::input::{ExistingAccounts, Group, Groups, Link, TeamRow};
use super::problem::{OtherProblem, Problem, ProblemKind, some_of};
use super::report::{OrganizationResult, TeamResult};
use super::sync::FirstSync;
use crate::base::text::{counted, excerpt, fold, hex, quote};
use links::{GroupIndex, name_key};
use members::PeopleIndex;

pub use links::LinkError;

/// A list from the API that was not paged through ends after this many members.
const PAGE_SIZES: [usize; 2] = [30, 100];
const NAMED: usize = 10;

/// The teams before the rollout, each with the group that it will be linked to.
#[derive(Default)]
pub struct Teams {
    /// The key is the folded organization and the team's slug.
    teams: IndexMap<(String, String), ExistingTeam>,
    remarks: Vec<String>,
}

pub struct ExistingTeam {
    pub organization: String,
    pub name: String,
    /// The members' logins once the plan is applied, by their folded form.
    pub members: BTreeMap<String, String>,
    /// The index of each group that the team's name or its link could mean.
    groups: Vec<usize>,
    /// True if only a link names the team, although the teams were given.
    is_unknown: bool,
}

#[derive(Default)]
pub struct Prediction<'a> {
    pub teams: Vec<TeamResult<'a>>,
    pub organizations: Vec<OrganizationResult<'a>>,
    pub problems: Vec<OtherProblem>,
    pub remarks: Vec<String>,
}

impl Teams {
    pub fn new(
        rows: Vec<TeamRow>,
        links: &[Link],
        groups: &Groups,
        accounts: &ExistingAccounts,
    ) -> Result<Self, LinkError> {
        let logins: HashMap<String, &String> =
            accounts.users.iter().map(|it| (fold(&it.first_login), &it.login)).collect();
        let mut teams = Self::default();
        let mut unknown = BTreeSet::new();
        for TeamRow { organization, team, login } in rows {
            let team = teams.entry(&organization, &team);
            let current = logins.get(&fold(&login)).map(|current| (*current).clone());
            if !login.is_empty() {
                unknown.extend(current.is_none().then(|| login.clone()));
                let login = current.unwrap_or(login);
                team.members.insert(fold(&login), login);
            }
        }
        if !unknown.is_empty() && !accounts.users.is_empty() {
            let names = some_of(unknown.iter().map(String::as_str), NAMED, unknown.len());
            teams
                .remarks
                .push(format!("These members of teams are not among the accounts: {names}."));
        }

        let index = GroupIndex::new(groups);
        for team in teams.teams.values_mut() {
            team.groups = index.with_equal_name(&team.name);
        }
        let known = teams.teams.len();
        let mut linked = HashMap::new();
        for link in links {
            let group = index.of_link(link)?;
            if linked
                .insert(key(&link.organization, &link.team), group)
                .is_some_and(|it| it != group)
            {
                return Err(LinkError::Twice(quote(&format!(
                    "{}/{}",
                    link.organization, link.team
                ))));
            }
            teams.entry(&link.organization, &link.team).groups = Vec::from_iter(group);
        }
        let new: Vec<String> = teams.list().skip(known).map(ExistingTeam::path).collect();
        if known > 0 {
            for team in teams.teams.values_mut().skip(known) {
                team.is_unknown = true;
            }
        } else if !new.is_empty() {
            let names = some_of(new.iter().map(String::as_str), NAMED, new.len());
            teams.remarks.push(format!(
                "These teams are only in --link, and so are taken as empty: {names}."
            ));
        }
        Ok(teams)
    }

    pub fn list(&self) -> impl Iterator<Item = &ExistingTeam> {
        self.teams.values()
    }

    fn entry(&mut self, organization: &str, name: &str) -> &mut ExistingTeam {
        self.teams.entry(key(organization, name)).or_insert_with(|| ExistingTeam {
            organization: organization.into(),
            name: name.into(),
            members: BTreeMap::new(),
            groups: Vec::new(),
            is_unknown: false,
        })
    }

    /// Says which teams the groups have no effect on.
    fn remark_on_unlinked(&self) -> Option<String> {
        if self.teams.is_empty() {
            return Some(
                "Without --teams, the groups do not show who gains or loses access.".into(),
            );
        }
        let unlinked: Vec<String> =
            self.list().filter(|team| team.groups.is_empty()).map(ExistingTeam::path).collect();
        let names = some_of(unlinked.iter().map(String::as_str), NAMED, unlinked.len());
        (!unlinked.is_empty()).then(|| format!("These teams are linked to no group, and stay as they are: {names}. Use --link where the names differ."))
    }

    pub(super) fn predict<'a>(&'a self, groups: &'a Groups, sync: &FirstSync) -> Prediction<'a> {
        let groups: Vec<&Group> = groups.list().collect();
        let mut prediction = Prediction { remarks: self.remarks.clone(), ..Default::default() };
        if groups.is_empty() && self.teams.is_empty() {
            return prediction;
        }
        let mut people = PeopleIndex::new(sync);
        let largest = self.list().map(|team| team.members.len()).max().unwrap_or(0);
        for team in self.list() {
            let candidates: Vec<&Group> = team.groups.iter().map(|index| groups[*index]).collect();
            let mut problems = link_problems(&candidates);
            if team.is_unknown {
                problems.push(ProblemKind::BadLink.because(
                    "--link names this team, but the file of teams does not have it.",
                    "Check its spelling. If it is a new team, add a row for it with an empty login.",
                ));
            }
            let result = match candidates[..] {
                [group] if group.lists_members => {
                    team.linked(&group.name, &people.logins_in(group))
                }
                _ => TeamResult { group: None, ..team.linked("", &team.members) },
            };
            problems.extend(loss(&result));
            if team.members.len() == largest && PAGE_SIZES.contains(&largest) {
                let evidence = format!(
                    "It has {largest} members, which is one page of the API, and no team has more."
                );
                problems.push(
                    ProblemKind::CutOff
                        .because(evidence, "Export the teams with gh api --paginate."),
                );
            }
            prediction
                .problems
                .extend(problems.into_iter().map(|it| it.about("team", team.path())));
            prediction.teams.push(result);
        }
        // Without teams, the groups themselves are all that can be checked.
        if self.teams.is_empty() {
            for group in &groups {
                prediction.problems.extend(
                    link_problems(&[group]).into_iter().map(|it| it.about("group", &group.name)),
                );
            }
        }
        prediction.remarks.extend(if groups.is_empty() {
            Some("Without --groups, no team is linked, so nobody's access was checked.".into())
        } else {
            self.remark_on_unlinked()
        });
        prediction.organizations = left_in_no_team(&prediction.teams);
        prediction.remarks.extend(people.remark_on_strangers());
        prediction
    }
}

impl ExistingTeam {
    fn path(&self) -> String {
        format!("{}/{}", self.organization, self.name)
    }

    /// Compares the members with `after`, which has the logins of the group by their folded form.
    fn linked<'a>(&'a self, group: &'a str, after: &BTreeMap<String, String>) -> TeamResult<'a> {
        let select =
            |from: &BTreeMap<String, String>, other: &BTreeMap<String, String>, is_shared| {
                let chosen = from.iter().filter(|(key, _)| other.contains_key(*key) == is_shared);
                let mut logins: Vec<String> = chosen.map(|(_, login)| login.clone()).collect();
                logins.sort();
                logins
            };
        TeamResult {
            org: &self.organization,
            team: &self.name,
            group: Some(group),
            keeps: select(after, &self.members, true),
            gains: select(after, &self.members, false),
            loses: select(&self.members, after, false),
        }
    }
}

fn key(organization: &str, team: &str) -> (String, String) {
    (fold(organization), name_key(team))
}

/// Returns the problems of linking a team whose name or link means one of these groups.
fn link_problems(candidates: &[&Group]) -> Vec<Problem> {
    let [group] = candidates else {
        let names = some_of(
            candidates.iter().map(|it| if it.id.is_empty() { &it.name[..] } else { &it.id }),
            NAMED,
            candidates.len(),
        );
        let problem = ProblemKind::BadLink.because(
            format!("Several groups have its name. Their ids or names are {names}."),
            "Choose one with --link.",
        );
        return Vec::from_iter((!candidates.is_empty()).then_some(problem));
    };
    let name = excerpt(&group.name);
    let mut problems = Vec::new();
    let export =
        "Export the members of that group on their own, and give the file as --groups NAME=FILE.";
    if !group.lists_members {
        problems.push(ProblemKind::CutOff.because(
            format!("The file does not say who is in the group {name}, so nothing is predicted."),
            export,
        ));
    }
    if group.looks_cut_off {
        problems.push(ProblemKind::CutOff.because(
            format!("The group {name} has exactly 20 members, where Graph's $expand stops."),
            export,
        ));
    }
    if group.is_not_linkable {
        problems.push(ProblemKind::BadLink.because(
            format!("The group {name} is not a security group."),
            "Entra ID can link only security groups, so use one of those.",
        ));
    }
    let nested: BTreeSet<&str> = group.nested.iter().map(String::as_str).collect();
    if !nested.is_empty() {
        let evidence = format!(
            "The group {name} contains {}, whose members are not counted.",
            some_of(nested.iter().copied(), NAMED, nested.len())
        );
        problems.push(ProblemKind::NestedGroup.because(
            evidence,
            "A provider is assumed to send only direct members, as Entra ID does. Add those people to the group directly.",
        ));
    }
    problems
}

fn loss(TeamResult { group, loses, .. }: &TeamResult) -> Option<Problem> {
    if loses.is_empty() {
        return None;
    }
    let group = excerpt((*group)?);
    let mut names = some_of(loses.iter().map(String::as_str), NAMED, loses.len());
    if loses.len() > NAMED {
        // The checksum makes an accepted loss come back when somebody else is among the rest.
        let checksum = digest(&SHA256, loses.join(",").as_bytes());
        names += &format!(" (checksum {})", hex(checksum.as_ref().iter().take(4)));
    }
    let evidence = format!(
        "Linking it to {group} removes {}: {names}.",
        counted(loses.len() as u64, "member")
    );
    let advice =
        "Add those who should stay to the group, and make sure that they adopt their accounts.";
    Some(ProblemKind::LosesAccess.because(evidence, advice))
}

fn left_in_no_team<'a>(teams: &[TeamResult<'a>]) -> Vec<OrganizationResult<'a>> {
    let mut by_organization: IndexMap<String, Vec<&TeamResult>> = IndexMap::new();
    for team in teams {
        by_organization.entry(fold(team.org)).or_default().push(team);
    }
    let result = |teams: Vec<&TeamResult<'a>>| {
        let staying: HashSet<String> = teams
            .iter()
            .flat_map(|it| it.keeps.iter().chain(&it.gains))
            .map(|it| fold(it))
            .collect();
        let left: BTreeSet<&String> = teams
            .iter()
            .flat_map(|it| &it.loses)
            .filter(|it| !staying.contains(&fold(it)))
            .collect();
        Some(OrganizationResult {
            org: teams.first()?.org,
            left_in_no_team: left.into_iter().cloned().collect(),
        })
    };
    by_organization.into_values().filter_map(result).collect()
}
