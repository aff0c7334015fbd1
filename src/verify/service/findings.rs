//! The findings of a whole run, and who answers for each.

use std::collections::{BTreeMap, BTreeSet};

use hyper::StatusCode;

use super::owners::{About, Owners};
use crate::emulator::journal::{FindingCount, FindingCounts};
use crate::rules::{Finding, Level, Rule};
use crate::verify::traffic::SeenRequest;

/// A rule that is broken in this many scenarios is part of the provider's dialect.
const EVERYWHERE: usize = 3;

/// The scenario that a finding is about, if there is one.
pub type Owner = Option<usize>;

#[derive(Default)]
pub struct FindingLog {
    by_owner: BTreeMap<Owner, FindingCounts>,
    /// The rules that were broken in writes about somebody outside the scenarios.
    pub of_others: BTreeSet<Rule>,
    /// A provisional note is listed again after each round.
    counted_notes: BTreeSet<(Rule, Option<u64>)>,
    has_connected: bool,
}

/// The findings that count, sorted by who answers for them.
#[derive(Default)]
pub struct SortedFindings {
    pub by_scenario: BTreeMap<usize, Vec<FindingCount>>,
    pub dialect: Vec<FindingCount>,
}

impl FindingLog {
    pub fn add_round(
        &mut self,
        requests: &[SeenRequest],
        provisional_notes: Vec<FindingCount>,
        owners: &Owners,
    ) {
        for request in requests {
            // A mistyped URL or token is a slip in the setup, and a tunnel lets strangers in.
            self.has_connected |= request.is_authorized;
            if !self.has_connected || request.status == StatusCode::UNAUTHORIZED {
                continue;
            }
            for example in Finding::first_per_rule(&request.findings).into_iter().cloned() {
                let method = request.method.clone();
                let path = request.target.clone();
                let found =
                    FindingCount { count: 1, example, method, path, request: Some(request.id) };
                self.add(found, owners.about(request));
            }
        }
        for note in provisional_notes {
            if self.counted_notes.insert((note.example.rule, note.request)) {
                let request = requests.iter().find(|it| Some(it.id) == note.request);
                self.add(note, request.map_or(About::Nobody, |it| owners.about(it)));
            }
        }
    }

    /// `answers` says whether the scenario with a number gets a verdict that its findings can fail.
    pub fn sort(
        &self,
        is_excused: impl Fn(Owner, Rule) -> bool,
        answers: impl Fn(usize) -> bool,
    ) -> SortedFindings {
        let of_owner = |(owner, counts): (&Owner, &FindingCounts)| {
            let owner = *owner;
            counts.clone().into_vec().into_iter().map(move |found| (owner, found))
        };
        let mut all: Vec<(Owner, FindingCount)> = self.by_owner.iter().flat_map(of_owner).collect();
        all.retain(|(owner, found)| !is_excused(*owner, found.example.rule));
        let is_dialect = |finding: &Finding| {
            let owners = || all.iter().filter(|(_, it)| it.example.rule == finding.rule);
            match finding.level {
                // A refusal is why the scenario fails.
                Level::Deny => false,
                _ if finding.rule == Rule::NeedlessWrites => true,
                _ if finding.is_note() => false,
                _ => owners().count() >= EVERYWHERE || owners().any(|(owner, _)| owner.is_none()),
            }
        };
        let mut sorted = SortedFindings::default();
        let mut dialect = FindingCounts::default();
        for (owner, found) in all.iter().cloned() {
            match owner.filter(|owner| answers(*owner) && !is_dialect(&found.example)) {
                Some(owner) => sorted.by_scenario.entry(owner).or_default().push(found),
                None => dialect.add(found),
            }
        }
        sorted.dialect = dialect.into_vec();
        sorted
    }

    fn add(&mut self, found: FindingCount, about: About) {
        match about {
            About::Scenarios(owners) => {
                for owner in owners {
                    self.by_owner.entry(Some(owner)).or_default().add(found.clone());
                }
            }
            About::Others => drop(self.of_others.insert(found.example.rule)),
            About::Nobody => self.by_owner.entry(None).or_default().add(found),
        }
    }
}
