//! What was seen during a step, and what is wrong with it.

use super::connector::{ConnectorRun, Exit};
use super::differences::StateDifference;
use super::scenario::Step;
use super::state::State;
use super::traffic::{SeenRequest, StepTraffic};
use crate::base::text::counted;

const MAX_DIFFERENCES: usize = 8;

/// Everything that was seen during one step.
pub struct StepRecord {
    pub number: usize,
    pub step: &'static Step,
    pub runs: usize,
    pub last_run: ConnectorRun,
    pub has_refused_person: bool,
    /// True if the step's fault fired during the last run.
    pub last_run_met_fault: bool,
    pub has_fault_fired: bool,
    pub traffic: StepTraffic,
    pub state: State,
    pub differences: Vec<StateDifference>,
    /// What employees have lost through a run that met trouble.
    pub losses: Vec<String>,
}

impl StepRecord {
    pub fn has_failed(&self) -> bool {
        !self.problems().is_empty()
    }

    /// Returns true if the last run failed although nothing was wrong.
    pub fn has_unexpected_exit(&self) -> bool {
        match self.last_run.exit {
            Exit::Succeeded => false,
            Exit::Failed(_) => !self.has_refused_person && !self.last_run_met_fault,
            Exit::TimedOut(_) => true,
        }
    }

    /// Returns the writes that GHES accepted in a step that should have none.
    pub fn needless_writes(&self) -> impl Iterator<Item = &SeenRequest> {
        let is_needless = |request: &&SeenRequest| {
            self.step.edits.is_empty() && request.is_write && !request.has_failed
        };
        self.traffic.requests.iter().filter(is_needless)
    }

    pub fn problems(&self) -> Vec<String> {
        // A loss ends the step early, so the other differences may only be unfinished work.
        let differences = self.differences.iter().map(|difference| difference.message.clone());
        let mut problems =
            if self.losses.is_empty() { differences.collect() } else { self.losses.clone() };
        if let Some(more @ 1..) = problems.len().checked_sub(MAX_DIFFERENCES) {
            problems.truncate(MAX_DIFFERENCES);
            problems.push(format!("Not shown: {}.", counted(more as u64, "other difference")));
        }
        if self.runs > 1 && !self.differences.is_empty() {
            problems.push(format!("That is the state after {} runs.", self.runs));
        }
        if let count @ 1.. = self.needless_writes().count() {
            let writes = counted(count as u64, "write");
            problems.push(format!("Nothing had changed, but the connector sent {writes}."));
        }
        if self.traffic.is_incomplete {
            let requests = counted(self.traffic.total, "request");
            problems.push(format!(
                "The connector sent {requests}, which is more than could be checked."
            ));
        }
        if self.has_unexpected_exit() {
            problems.push(format!("The command {}.", self.last_run.exit));
        }
        if self.step.fault.is_some() && !self.has_fault_fired {
            problems.push("The step's fault never fired, so it tested nothing.".into());
        }
        problems
    }
}
