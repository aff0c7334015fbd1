//! What was seen during a step, and what is wrong with it.

use std::rc::Rc;

use super::connector::{ConnectorRun, Exit};
use super::differences::{DifferenceKind, StateDifference};
use super::expectations::GroupNamePattern;
use super::state::State;
use super::traffic::{SeenRequest, StepTraffic};
use crate::base::text::counted;
use crate::rules::Rule;

const MAX_DIFFERENCES: usize = 8;

pub struct StepRecord {
    /// Counted from 1.
    pub number: usize,
    pub runs: usize,
    pub last_run: ConnectorRun,
    /// True if the last run met trouble, and so was allowed to fail.
    pub last_run_may_fail: bool,
    /// True if the step had a fault that no request met, although every connector has to send one.
    pub has_missed_fault: bool,
    /// True if the step changed nothing, so that any write is one too many.
    pub expects_no_write: bool,
    pub traffic: StepTraffic,
    pub state: Rc<State>,
    /// Those that were not accepted, with the worst first.
    pub differences: Vec<StateDifference>,
    /// The `--group-name` under which the missing groups would be found.
    pub group_name: Option<GroupNamePattern>,
}

/// The worst thing about a failure. Two failures that share it are likely to be one bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    Timeout,
    Difference(DifferenceKind),
    NeedlessWrites,
    Exit,
    /// The step proved nothing, because its fault never fired or its requests were too many.
    Unchecked,
    Rule(Rule),
}

impl StepRecord {
    /// Returns `None` if the step went right, apart from any findings.
    pub fn symptom(&self) -> Option<Symptom> {
        if let Exit::TimedOut(_) = self.last_run.exit {
            Some(Symptom::Timeout)
        } else if let Some(worst) = self.differences.first() {
            Some(Symptom::Difference(worst.kind))
        } else if self.needless_writes().next().is_some() {
            Some(Symptom::NeedlessWrites)
        } else if self.has_unexpected_exit() {
            Some(Symptom::Exit)
        } else {
            (self.has_missed_fault || self.traffic.is_incomplete).then_some(Symptom::Unchecked)
        }
    }

    /// Returns true if the last run failed although it met no trouble.
    pub fn has_unexpected_exit(&self) -> bool {
        match self.last_run.exit {
            Exit::Succeeded => false,
            Exit::Failed(_) => !self.last_run_may_fail,
            Exit::TimedOut(_) => true,
        }
    }

    /// Returns the writes that GHES accepted in a step that should have none.
    pub fn needless_writes(&self) -> impl Iterator<Item = &SeenRequest> {
        self.traffic
            .requests
            .iter()
            .filter(|it| self.expects_no_write && it.activity.effect.is_some())
    }

    pub fn has_harm(&self) -> bool {
        self.differences.iter().any(|difference| difference.request.is_some())
    }

    pub fn request(&self, id: u64) -> Option<&SeenRequest> {
        self.traffic.requests.iter().find(|request| request.id == id)
    }

    /// Returns a sentence for each thing that is wrong, apart from findings.
    pub fn problems(&self) -> Vec<String> {
        let mut problems: Vec<String> =
            self.differences.iter().map(|it| it.message.clone()).collect();
        if let Some(more @ 1..) = problems.len().checked_sub(MAX_DIFFERENCES) {
            problems.truncate(MAX_DIFFERENCES);
            problems.push(format!("Not shown: {}.", counted(more as u64, "other difference")));
        }
        if self.runs > 1 && !self.differences.is_empty() && !self.has_harm() {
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
        if self.has_missed_fault {
            problems.push("The step's fault never fired, so it tested nothing.".into());
        }
        problems
    }
}
