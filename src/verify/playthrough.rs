//! What came of playing a list of steps once.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;

use super::expectations::KnownDifference;
use super::scenario::{Step, Trouble};
use super::step_record::{StepRecord, Symptom};
use super::traffic::SeenRequest;
use crate::emulator::SandboxHandle;
use crate::emulator::journal::FindingCount;

pub struct Playthrough {
    pub steps: Vec<Step>,
    /// The record of the last step that was played. If any step failed, it is this one.
    pub record: StepRecord,
    /// Those of the steps before it.
    pub earlier: Vec<StepRecord>,
    /// The findings and notes of all steps.
    pub findings: Vec<FindingCount>,
    pub tally: Tally,
    pub sandbox: Arc<SandboxHandle>,
    /// Holds the source file and the connector's state.
    pub folder: TempDir,
}

/// What adds up over the playthroughs of one scenario.
#[derive(Clone, Default)]
pub struct Tally {
    pub requests: u64,
    pub runs: usize,
    pub command_duration: Duration,
    /// The first example of each known difference that was met.
    pub accepted: BTreeMap<KnownDifference, String>,
    /// Sentences that say what a bound or the connector's habits kept from being checked.
    pub unchecked: Vec<String>,
    pub has_outlasted_outage: bool,
}

impl Playthrough {
    pub fn symptom(&self) -> Option<Symptom> {
        self.record.symptom().or_else(|| Some(Symptom::Rule(self.findings.first()?.example.rule)))
    }

    /// Returns the record of the step that failed, or else of the first that shows a finding.
    pub fn record_to_show(&self) -> &StepRecord {
        let has_example = |record: &&StepRecord| {
            self.findings.iter().filter_map(|it| it.request).any(|id| record.request(id).is_some())
        };
        match self.record.symptom() {
            Some(_) => &self.record,
            None => self.earlier.iter().find(has_example).unwrap_or(&self.record),
        }
    }

    /// Returns the steps up to that of [`Self::record_to_show`].
    pub fn steps_so_far(&self) -> &[Step] {
        self.steps.get(..self.record_to_show().number).unwrap_or(&self.steps)
    }

    pub fn records(&self) -> impl DoubleEndedIterator<Item = &StepRecord> {
        self.earlier.iter().chain([&self.record])
    }

    /// Returns the requests of all steps that were played.
    pub fn requests(&self) -> impl DoubleEndedIterator<Item = &SeenRequest> {
        self.records().flat_map(|record| &record.traffic.requests)
    }

    /// Returns the latest trouble among [`Self::steps_so_far`].
    pub fn trouble(&self) -> Option<Trouble> {
        self.steps_so_far().iter().rev().find_map(Step::trouble)
    }
}

impl Tally {
    pub fn accept(&mut self, difference: KnownDifference, example: &str) {
        self.accepted.entry(difference).or_insert_with(|| example.into());
    }

    pub fn leave_unchecked(&mut self, sentence: String) {
        if !self.unchecked.contains(&sentence) {
            self.unchecked.push(sentence);
        }
    }

    pub fn add(&mut self, more: &Self) {
        self.requests += more.requests;
        self.runs += more.runs;
        self.has_outlasted_outage |= more.has_outlasted_outage;
        self.command_duration += more.command_duration;
        for (difference, example) in &more.accepted {
            self.accept(*difference, example);
        }
        for sentence in &more.unchecked {
            self.leave_unchecked(sentence.clone());
        }
    }
}
