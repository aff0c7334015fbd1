//! A prediction of what linking the teams to groups does.

mod existing;
mod links;
mod members;
mod problems;
mod suggest;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use super::input::{Group, Groups};
use super::problem::{OtherProblem, ProblemKind, some_of};
use super::report::{GroupResult, OrganizationResult, SuggestedLink, TeamResult};
use super::sync::FirstSync;
use crate::base::text::fold;
use members::PeopleIndex;
use problems::{NAMED, link_problems};
use suggest::{Suggester, Suggestion};

pub use existing::{ExistingTeam, Teams};
pub use links::LinkError;

/// A list from the API that was not paged through ends after this many members.
const PAGE_SIZES: [usize; 2] = [30, 100];

#[derive(Default)]
pub struct Prediction<'a> {
    pub teams: Vec<TeamResult<'a>>,
    pub groups: Vec<GroupResult<'a>>,
    pub organizations: Vec<OrganizationResult<'a>>,
    pub links: Vec<SuggestedLink<'a>>,
    pub problems: Vec<OtherProblem>,
    pub remarks: Vec<String>,
}

pub fn predict<'a>(teams: &'a Teams, groups: &'a Groups, sync: &FirstSync) -> Prediction<'a> {
    let groups: Vec<&Group> = groups.list().collect();
    let mut prediction = Prediction { remarks: teams.remarks.clone(), ..Default::default() };
    let has_teams = teams.list().len() > 0;
    if groups.is_empty() && !has_teams {
        return prediction;
    }
    let people = PeopleIndex::new(sync);
    let members: Vec<_> = groups.iter().map(|group| people.logins_in(group)).collect();
    let suggester = Suggester::new(&groups, &members);
    let organizations = organizations_by_guessed_group(teams);
    let largest = teams.list().map(|team| team.members.len()).max().unwrap_or(0);
    let mut linked = BTreeSet::new();
    for team in teams.list() {
        let candidates: Vec<&Group> = team.groups.iter().map(|index| groups[*index]).collect();
        let mut problems = link_problems(&candidates);
        if team.is_unknown || !candidates.is_empty() {
            problems.extend(problems::refusals(team));
        }
        let suggestion = match team.groups[..] {
            _ if !team.has_link => suggester.suggest(team),
            [group] => Suggestion { group: Some(group), evidence: "--link says so.".into() },
            _ => Suggestion { group: None, evidence: "--link leaves it unlinked.".into() },
        };
        let result = match team.groups[..] {
            [group] if groups[group].lists_members => {
                linked.insert(group);
                let result = compare(team, Some(&groups[group].name), &members[group]);
                if !team.has_link
                    && let Some(organizations) = organizations.get(&group)
                {
                    let better = suggestion.group.filter(|it| *it != group).map(|it| groups[it]);
                    problems.extend(problems::guess(&result, organizations, better));
                }
                result
            }
            _ => compare(team, None, &team.members),
        };
        problems.extend(problems::loss(&result));
        if team.members.len() == largest
            && PAGE_SIZES.contains(&largest)
            && !team.lists_all_members()
        {
            let evidence = format!(
                "It has {largest} members, which is one page of the API, and no team has more."
            );
            let advice = "Export the teams with gh api --paginate.";
            problems.push(ProblemKind::CutOff.because(evidence, advice));
        }
        prediction.problems.extend(problems.into_iter().map(|it| it.about("team", team.path())));
        prediction.teams.push(result);
        prediction.links.push(SuggestedLink {
            org: &team.organization,
            team: &team.name,
            group: suggestion.group.map(|group| groups[group].name.as_str()),
            // Nobody may be named for removal only because the group's members are not known.
            removes: match suggestion.group {
                Some(group) if groups[group].lists_members && !groups[group].looks_cut_off => {
                    compare(team, None, &members[group]).loses
                }
                _ => Vec::new(),
            },
            evidence: suggestion.evidence,
        });
    }
    // Without teams, the groups themselves are all that can be checked.
    if !has_teams {
        for group in &groups {
            let problems = link_problems(&[group]).into_iter();
            prediction.problems.extend(problems.map(|it| it.about("group", &group.name)));
        }
    }
    prediction.remarks.extend(if groups.is_empty() {
        Some("Without --groups, no team is linked, so nobody's access was checked.".into())
    } else {
        remark_on_unlinked(teams)
    });
    prediction.remarks.extend(people.remark_on_strangers(linked.iter().map(|it| groups[*it])));
    prediction.organizations = left_in_no_team(&prediction.teams);
    prediction.groups = (groups.iter().zip(members))
        .map(|(group, logins)| GroupResult {
            name: &group.name,
            logins: logins.into_values().collect(),
        })
        .collect();
    prediction
}

fn organizations_by_guessed_group(teams: &Teams) -> HashMap<usize, BTreeSet<&str>> {
    let mut organizations: HashMap<usize, BTreeSet<&str>> = HashMap::new();
    for team in teams.list().filter(|team| !team.has_link) {
        if let [group] = team.groups[..] {
            organizations.entry(group).or_default().insert(&team.organization);
        }
    }
    organizations
}

/// Says which teams the groups have no effect on.
fn remark_on_unlinked(teams: &Teams) -> Option<String> {
    if teams.list().len() == 0 {
        return Some("Without --teams, the groups do not show who gains or loses access.".into());
    }
    let unlinked: Vec<String> =
        teams.list().filter(|team| team.groups.is_empty()).map(ExistingTeam::path).collect();
    let names = some_of(unlinked.iter().map(String::as_str), NAMED, unlinked.len());
    (!unlinked.is_empty()).then(|| format!("These teams are linked to no group, and stay as they are: {names}. --write-links suggests groups for them."))
}

/// Compares the team's members with `after`, which has logins by their folded form.
fn compare<'a>(
    team: &'a ExistingTeam,
    group: Option<&'a str>,
    after: &BTreeMap<String, String>,
) -> TeamResult<'a> {
    let select = |from: &BTreeMap<String, String>, other: &BTreeMap<String, String>, is_shared| {
        let chosen = from.iter().filter(|(key, _)| other.contains_key(*key) == is_shared);
        let mut logins: Vec<String> = chosen.map(|(_, login)| login.clone()).collect();
        logins.sort();
        logins
    };
    TeamResult {
        org: &team.organization,
        team: &team.name,
        group,
        keeps: select(after, &team.members, true),
        gains: select(after, &team.members, false),
        loses: select(&team.members, after, false),
    }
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
