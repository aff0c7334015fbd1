//! One scenario's share of a run.

use std::time::Duration;

use super::namespace::Namespace;
use super::watch::Snapshot;
use crate::emulator::journal::FindingCount;
use crate::verify::company::Company;
use crate::verify::edit::Edit;
use crate::verify::error::VerifyError;
use crate::verify::playthrough::Playthrough;
use crate::verify::scenario::{Area, Scenario, Step};
use crate::verify::step_record::StepRecord;
use crate::verify::tally::Tally;

pub struct Track {
    pub scenario: Scenario,
    pub namespace: Namespace,
    /// The steps to play. If a later round does damage, that round is added.
    pub steps: Vec<Step>,
    as_written: Company,
    /// With the names of `namespace`.
    pub company: Company,
    /// One for each step that was played.
    pub records: Vec<StepRecord>,
    pub tally: Tally,
    pub duration: Duration,
}

impl Track {
    pub fn new(scenario: Scenario, namespace: Namespace) -> Self {
        let mut track = Self {
            steps: scenario.steps.clone(),
            scenario,
            namespace,
            as_written: Company::default(),
            company: Company::default(),
            records: Vec::new(),
            tally: Tally::default(),
            duration: Duration::ZERO,
        };
        // A step that changes nothing would cost every other scenario a whole cycle.
        if !track.plays_alone() {
            track.steps.retain(|step| !step.edits.is_empty());
        }
        track
    }

    /// A fault, a refusal or a crowd would affect the other scenarios too.
    pub fn plays_alone(&self) -> bool {
        self.is_in(Area::Trouble) || self.is_in(Area::Size)
    }

    pub fn is_in(&self, area: Area) -> bool {
        self.scenario.areas.contains(&area)
    }

    pub fn has_failed(&self) -> bool {
        self.records.last().is_some_and(|record| record.symptom().is_some())
    }

    /// Returns true if all steps went right so far, and there has been one.
    pub fn is_watched(&self) -> bool {
        !self.company.people.is_empty() && !self.has_failed()
    }

    pub fn next_step(&self) -> Option<&Step> {
        if self.has_failed() { None } else { self.steps.get(self.records.len()) }
    }

    pub fn apply(&mut self, edits: &[Edit]) -> Result<(), VerifyError> {
        let broken = || VerifyError::BrokenScenario(self.scenario.name.clone());
        for edit in edits {
            self.as_written.apply(*edit).ok_or_else(broken)?;
        }
        self.company = self.namespace.apply(&self.as_written);
        Ok(())
    }

    /// Lets those whom GHES has refused leave, so that a provider which stops at them goes on.
    pub fn withdraw_refused(&mut self, snapshot: &Snapshot) {
        for (person, written) in self.company.people.iter_mut().zip(&mut self.as_written.people) {
            let user = snapshot.state.user_named(&person.user_name);
            if person.is_refused && !user.is_some_and(|it| it.user.active) {
                person.has_left = true;
                written.has_left = true;
            }
        }
    }

    /// Returns `None` if the scenario has neither failed nor come to its end.
    pub fn take_playthrough(&mut self, findings: Vec<FindingCount>) -> Option<Playthrough> {
        if self.next_step().is_some() {
            return None;
        }
        let mut earlier = std::mem::take(&mut self.records);
        let record = earlier.pop()?;
        let steps = self.steps.clone();
        Some(Playthrough {
            steps,
            record,
            earlier,
            findings,
            tally: self.tally.clone(),
            workspace: None,
        })
    }
}
