//! This module defines the result of a scenario.

use std::collections::HashSet;
use std::time::Duration;

use serde::Serialize;

use super::scenario::Scenario;
use crate::emulator::report::RuleSummary;

pub struct ScenarioResult {
    pub scenario: &'static Scenario,
    pub status: Status,
    pub requests: u64,
    pub duration: Duration,
    /// The part of `duration` during which the connector was running.
    pub command_duration: Duration,
    /// The id of the scenario's sandbox, if that was kept.
    pub sandbox: Option<String>,
}

pub enum Status {
    Passed,
    Failed(Box<Failure>),
    Skipped,
}

/// A `Failure` explains the step at which a scenario went wrong.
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
    /// The cause that the state alone suggests, if `likely_cause` is the step's own instead.
    #[serde(skip)]
    pub(super) general_cause: Option<&'static str>,
}

/// Blames a bug that has failed a simpler scenario for the harder ones too. A connector that never
/// suspends anybody also fails `many-users`, but not because of its paging.
pub fn share_causes(results: &mut [ScenarioResult]) {
    let mut known = HashSet::new();
    for result in results {
        if let Status::Failed(failure) = &mut result.status {
            if let Some(cause) = failure.general_cause.filter(|cause| known.contains(*cause)) {
                failure.likely_cause = cause.into();
            }
            known.insert(failure.likely_cause.clone());
        }
    }
}

impl ScenarioResult {
    pub fn skipped(scenario: &'static Scenario) -> Self {
        Self {
            scenario,
            status: Status::Skipped,
            requests: 0,
            duration: Duration::ZERO,
            command_duration: Duration::ZERO,
            sandbox: None,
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
