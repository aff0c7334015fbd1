//! The result of a scenario.

use std::time::Duration;

use serde::Serialize;

use super::playthrough::Workspace;
use super::scenario::Scenario;
use super::step_record::Symptom;
use super::tally::Tally;
use crate::emulator::report::RuleSummary;

pub struct ScenarioResult {
    pub scenario: Scenario,
    pub status: Status,
    pub tally: Tally,
    pub duration: Duration,
    pub kept: Option<Workspace>,
}

pub enum Status {
    Passed,
    Failed(Box<Failure>),
    /// It has a reason unless the user left the scenario out, or interrupted the run.
    Skipped(Option<&'static str>),
}

/// The explanation of the step at which a scenario went wrong.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Failure {
    /// Counted from 1.
    pub step: usize,
    pub step_description: String,
    /// What happens in each step, which for a shrunk history is not what was generated.
    pub steps: Vec<String>,
    /// The sentences that say what is wrong, apart from findings and notes.
    pub problems: Vec<String>,
    /// The findings and the notes of the whole scenario.
    pub findings: Vec<RuleSummary>,
    /// One line for each of the step's requests that matter.
    pub requests: Vec<String>,
    /// The last lines of the command's output.
    pub output: Vec<String>,
    pub likely_cause: String,
    /// The flags with which the scenario would get past this failure, if it may be accepted.
    pub flags: Vec<String>,
    #[serde(skip)]
    pub reason: FailureReason,
}

/// What two failures share if they are to be told only once.
#[derive(PartialEq, Eq)]
pub struct FailureReason {
    pub(super) symptom: Symptom,
    pub(super) advice: &'static str,
}

impl ScenarioResult {
    pub fn skipped(scenario: Scenario, reason: Option<&'static str>) -> Self {
        Self {
            scenario,
            status: Status::Skipped(reason),
            tally: Tally::default(),
            duration: Duration::ZERO,
            kept: None,
        }
    }

    pub fn failure(&self) -> Option<&Failure> {
        match &self.status {
            Status::Failed(failure) => Some(failure),
            Status::Passed | Status::Skipped(_) => None,
        }
    }
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed(_) => "failed",
            Self::Skipped(_) => "skipped",
        }
    }
}
