//! Suggesting a group for a team, from the members that they share and from their names.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::existing::ExistingTeam;
use super::links::name_key;
use super::problems::{grows_sharply, link_problems, refusals};
use crate::base::text::{excerpt, fold};
use crate::rehearsal::input::Group;

/// The share of the team's and the group's people that must be in both.
const MIN_OVERLAP: f64 = 0.5;
/// Fewer shared members than this may be chance, unless the names are similar too.
const MIN_SHARED: usize = 3;
/// What a group's name adds to its score for having the team's name, and for the organization's.
const TEAM_NAME_SCORE: f64 = 0.2;
const ORGANIZATION_SCORE: f64 = 0.15;
/// How far the best group's score must be above the next one's.
const MIN_LEAD: f64 = 0.1;

pub struct Suggester<'a> {
    groups: &'a [&'a Group],
    /// The logins in each group, by their folded form.
    members: &'a [BTreeMap<String, String>],
    groups_by_login: HashMap<&'a str, Vec<usize>>,
    groups_with_name: HashMap<String, usize>,
}

pub struct Suggestion {
    /// The index of the group, or `None` if somebody has to decide.
    pub group: Option<usize>,
    pub evidence: String,
}

struct Candidate {
    group: usize,
    shared: usize,
    overlap: f64,
    has_team_name: bool,
    score: f64,
}

impl<'a> Suggester<'a> {
    pub fn new(groups: &'a [&'a Group], members: &'a [BTreeMap<String, String>]) -> Self {
        let mut groups_by_login: HashMap<&str, Vec<usize>> = HashMap::new();
        let mut groups_with_name = HashMap::new();
        for (index, (group, logins)) in groups.iter().zip(members).enumerate() {
            *groups_with_name.entry(fold(&group.name)).or_default() += 1;
            for login in logins.keys() {
                groups_by_login.entry(login).or_default().push(index);
            }
        }
        Self { groups, members, groups_by_login, groups_with_name }
    }

    pub fn suggest(&self, team: &ExistingTeam) -> Suggestion {
        let candidates = self.candidates(team);
        let Some(best) = candidates.first() else {
            return Suggestion { group: None, evidence: "No group has any of its members.".into() };
        };
        let facts = format!(
            "The group {} has {} of the team's {} members, and {} in all{}.",
            excerpt(&self.groups[best.group].name),
            best.shared,
            team.members.len(),
            self.members[best.group].len(),
            if best.has_team_name { ", and its name is similar" } else { "" }
        );
        match self.doubt(team, best, candidates.get(1)) {
            Some(doubt) => Suggestion { group: None, evidence: format!("{facts} {doubt}") },
            None => Suggestion { group: Some(best.group), evidence: facts },
        }
    }

    /// Returns the groups that share a member with the team, the best first.
    fn candidates(&self, team: &ExistingTeam) -> Vec<Candidate> {
        let mut shared = BTreeMap::<usize, usize>::new();
        let lists = team.members.keys().filter_map(|login| self.groups_by_login.get(&login[..]));
        for group in lists.flatten() {
            *shared.entry(*group).or_default() += 1;
        }
        let team_words = words(&team.name);
        let organization_words = words(&team.organization);
        let candidate = |(group, shared): (usize, usize)| {
            let everybody = team.members.len() + self.members[group].len() - shared;
            let overlap = shared as f64 / everybody as f64;
            let name = words(&self.groups[group].name);
            let has_team_name = name.is_superset(&team_words);
            let name_score = match (has_team_name, name.is_superset(&organization_words)) {
                (true, true) => TEAM_NAME_SCORE + ORGANIZATION_SCORE,
                (true, false) => TEAM_NAME_SCORE,
                (false, _) => 0.0,
            };
            Candidate { group, shared, overlap, has_team_name, score: overlap + name_score }
        };
        let mut candidates: Vec<Candidate> = shared.into_iter().map(candidate).collect();
        candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        candidates
    }

    fn doubt(
        &self,
        team: &ExistingTeam,
        best: &Candidate,
        next: Option<&Candidate>,
    ) -> Option<String> {
        let group = self.groups[best.group];
        if let Some(problem) = refusals(team).into_iter().chain(link_problems(&[group])).next() {
            return Some(problem.evidence);
        }
        if self.groups_with_name.get(&fold(&group.name)) != Some(&1) {
            return Some("Another group has the same name.".into());
        }
        if best.overlap < MIN_OVERLAP || best.shared < MIN_SHARED && !best.has_team_name {
            return Some("That is too little in common.".into());
        }
        if grows_sharply(team.members.len(), self.members[best.group].len()) {
            return Some("The team would grow sharply.".into());
        }
        let rival = next.filter(|next| best.score - next.score < MIN_LEAD)?;
        Some(format!("The group {} fits about as well.", excerpt(&self.groups[rival.group].name)))
    }
}

fn words(name: &str) -> HashSet<String> {
    name_key(name).split(['-', '_']).map(Into::into).collect()
}
