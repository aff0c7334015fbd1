//! What came of playing a list of steps once.

use tempfile::TempDir;

use super::scenario::{Step, Trouble};
use super::step_record::{StepRecord, Symptom};
use super::tally::Tally;
use super::traffic::SeenRequest;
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
    /// A service has no sandbox or folder for each scenario.
    pub workspace: Option<Workspace>,
}

/// Where a playthrough took place, which `--keep` leaves.
pub struct Workspace {
    /// The id of the sandbox.
    pub sandbox: String,
    /// Holds the last source file and the connector's state. Dropping it removes them.
    pub folder: TempDir,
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
