//! The result of a scenario.

use std::time::Duration;

use serde::Serialize;
use tempfile::TempDir;

use super::scenario::Scenario;
use crate::emulator::report::RuleSummary;

pub struct ScenarioResult {
    pub scenario: &'static Scenario,
    pub status: Status,
    pub requests: u64,
    pub duration: Duration,
    /// The part of `duration` during which the connector was running.
    pub command_duration: Duration,
    pub kept: Option<Kept>,
}

/// What `--keep` leaves of a scenario.
pub struct Kept {
    /// The sandbox's id.
    pub sandbox: String,
    /// Has the last source file and the connector's state. Dropping it removes them.
    pub folder: TempDir,
}

pub enum Status {
    Passed,
    Failed(Box<Failure>),
    Skipped,
}

/// Explains the step at which a scenario went wrong.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Failure {
    /// The number of the step, counted from 1.
    pub step: usize,
    pub step_description: &'static str,
    /// The sentences that say what is wrong, apart from findings and notes.
    pub problems: Vec<String>,
    /// The findings and the notes of the whole scenario.
    pub findings: Vec<RuleSummary>,
    /// One line for each of the step's requests that matter.
    pub requests: Vec<String>,
    /// The last lines of the command's output.
    pub output: Vec<String>,
    pub likely_cause: String,
}

impl ScenarioResult {
    pub fn skipped(scenario: &'static Scenario) -> Self {
        Self {
            scenario,
            status: Status::Skipped,
            requests: 0,
            duration: Duration::ZERO,
            command_duration: Duration::ZERO,
            kept: None,
        }
    }

    pub fn failure(&self) -> Option<&Failure> {
        match &self.status {
            Status::Failed(failure) => Some(failure),
            Status::Passed | Status::Skipped => None,
        }
    }
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed(_) => "failed",
            Self::Skipped => "skipped",
        }
    }
}
