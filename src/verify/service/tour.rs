//! The guided tour, in which a person makes the changes in the provider's console.

use std::time::Instant;

use super::checklist::{Checklist, ChecklistLine, Mark};
use super::namespace::Namespace;
use super::owners::About;
use super::watch::{Service, ServiceResults, Snapshot, Watch};
use crate::base::text::one_line;
use crate::emulator::journal::FindingCount;
use crate::rules::Cause;
use crate::verify::company::Company;
use crate::verify::connector::ConnectorRun;
use crate::verify::differences::StateDifference;
use crate::verify::edit::Edit;
use crate::verify::error::VerifyError;
use crate::verify::outcome::{ScenarioResult, Status};
use crate::verify::playthrough::Playthrough;
use crate::verify::scenario::{Scenario, ScenarioKind};
use crate::verify::step_record::StepRecord;
use crate::verify::tally::Tally;
use crate::verify::traffic::SeenRequest;

const NEEDS_EARLIER_LINE: &str = "It needs an earlier line, which was left out.";
const NOTHING_TO_WAIT_FOR: &str = "GHES had that state already, because an earlier line failed or was left out, or its effect is accepted.";
const MAY_BE_EARLY: &str =
    " You gave up on this line, so check in the provider's log that it had synced the change.";
const NO_LATER_SYNC: &str = "The tour does not check that a later sync leaves all this as it is. To check that, give verify --service a script that makes the changes.";
const MAY_BE_A_SLIP: &str = " If you asked for that in the console, the provider is not at fault.";

pub struct Tour<'a> {
    watch: Watch<'a>,
    namespace: Namespace,
    lines: Vec<Line>,
    /// The part that is being played, from 1.
    part: usize,
    part_began: Instant,
    as_written: Company,
    before: Company,
    snapshot: Snapshot,
    /// The last change that `snapshot` has.
    looked_after: Option<Instant>,
    /// What lines that failed have left wrong, which no later line has to wait for.
    left_wrong: Vec<StateDifference>,
}

struct Line {
    scenario: Scenario,
    part: usize,
    progress: Progress,
    tally: Tally,
}

enum Progress {
    Ahead,
    Skipped(&'static str),
    /// It has passed whenever nothing is wrong with it, also in later parts.
    Begun,
    Failed {
        record: Box<StepRecord>,
        in_part: usize,
        /// What else went wrong with its person or the groups, in the parts that have ended.
        later: Vec<StateDifference>,
    },
}

impl<'a> Tour<'a> {
    pub fn new(service: Service<'a>, scenarios: Vec<Scenario>) -> Self {
        let namespace = service.names.of_tour();
        let line = |scenario: Scenario| {
            let ScenarioKind::TourLine { part } = scenario.kind else { return None };
            Some(Line { scenario, part, progress: Progress::Ahead, tally: Tally::default() })
        };
        Self {
            watch: Watch::new(service, vec![namespace.tag.clone()]),
            namespace,
            lines: scenarios.into_iter().filter_map(line).collect(),
            part: 0,
            part_began: Instant::now(),
            as_written: Company::default(),
            before: Company::default(),
            snapshot: Snapshot::default(),
            looked_after: None,
            left_wrong: Vec::new(),
        }
    }

    /// Returns true once a request with the token has got an answer.
    pub fn has_connected(&self) -> bool {
        self.watch.log.peek(|it| it.requests.iter().any(|it| it.is_authorized && is_answered(it)))
    }

    pub fn last_refusal(&self) -> Option<String> {
        let is_refusal = |it: &&SeenRequest| {
            !is_answered(it) && !matches!(self.watch.owners.about(it), About::Others)
        };
        self.watch.log.peek(|traffic| {
            let request = traffic.requests.iter().rfind(is_refusal)?;
            let error = request.error.as_deref().unwrap_or_default();
            Some(self.clean(&format!("{} got {}: {error}", request.label(), request.status)))
        })
    }

    /// Ends the current part, and begins the next one that has a line. Returns false if there is none.
    pub async fn next_part(&mut self) -> Result<bool, VerifyError> {
        let expectations = self.watch.service.expectations;
        self.before = self.company();
        self.watch.identities.learn(&self.before, &self.snapshot.state, &expectations.group_name);
        self.end_part();
        self.left_wrong = self.snapshot.differences.clone();
        self.left_wrong
            .retain(|it| it.request.is_none() && it.kind.accepted_as(expectations).is_none());
        while self.lines.iter().any(|line| line.part > self.part) {
            self.part += 1;
            for index in 0..self.lines.len() {
                if self.lines[index].part == self.part {
                    self.begin_line(index).await?;
                }
            }
            if self
                .lines
                .iter()
                .any(|it| it.part == self.part && matches!(it.progress, Progress::Begun))
            {
                self.part_began = Instant::now();
                self.look().await?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes in what the provider has changed. Returns true once the part is over.
    pub async fn update(&mut self) -> Result<bool, VerifyError> {
        if self.watch.last_change() != self.looked_after {
            self.look().await?;
        }
        let is_done = (0..self.lines.len()).all(|index| self.wrong(index).is_empty());
        Ok(is_done
            && self.watch.last_change() == self.looked_after
            && self.watch.is_quiet_since(self.part_began))
    }

    /// Fails the line with this number, if it is waiting.
    pub fn give_up(&mut self, number: usize) {
        if let Some(index) = number.checked_sub(1).filter(|index| *index < self.lines.len())
            && !self.wrong(index).is_empty()
        {
            self.fail(index);
        }
    }

    /// Returns the lines of the current part, and those of earlier parts that have gone wrong again.
    pub fn checklist(&self) -> Checklist {
        let company = self.company();
        let describe = |(index, line): (usize, &Line)| {
            let later = self.wrong_since_failure(index);
            let wrong = match &line.progress {
                Progress::Failed { record, .. } => [&later[..], &record.differences].concat(),
                _ => self.wrong(index),
            };
            let mark = match &line.progress {
                Progress::Ahead => return None,
                Progress::Skipped(_) => Mark::Skipped,
                Progress::Failed { .. } => Mark::Failed,
                Progress::Begun if wrong.is_empty() => Mark::Done,
                Progress::Begun => Mark::Waiting,
            };
            let is_news = !later.is_empty()
                || matches!(line.progress, Progress::Failed { in_part, .. } if in_part == self.part);
            let step = line.scenario.steps.first()?;
            (line.part == self.part || mark == Mark::Waiting || is_news).then(|| ChecklistLine {
                number: index + 1,
                mark,
                instruction: step.what.clone(),
                names: step
                    .edits
                    .iter()
                    .filter_map(|it| self.name_to_enter(*it, &company))
                    .collect(),
                wrong: wrong.iter().map(|it| self.clean(&it.message)).collect(),
            })
        };
        Checklist {
            part: self.part,
            parts: self.lines.iter().map(|line| line.part).max().unwrap_or_default(),
            lines: self.lines.iter().enumerate().filter_map(describe).collect(),
            last_refusal: self.last_refusal(),
        }
    }

    /// Returns what is known. A line that is still waiting is skipped.
    pub fn finish(mut self) -> ServiceResults {
        self.end_part();
        let expectations = self.watch.service.expectations;
        let company = self.company();
        let is_excused =
            |_, rule| self.lines.iter().any(|it| it.tally.excuses(rule, &company, expectations));
        // With so few people, a finding says more about the provider than about a line.
        let dialect = self.watch.findings.sort(is_excused, |_| false).dialect;
        let still_wrong = |index| self.wrong(index).first().map(|it| self.clean(&it.message));
        let waiting: Vec<Option<String>> = (0..self.lines.len()).map(still_wrong).collect();
        let mut results = Vec::new();
        for (Line { scenario, progress, mut tally, .. }, still_wrong) in
            std::mem::take(&mut self.lines).into_iter().zip(waiting)
        {
            let status = match (progress, still_wrong) {
                (Progress::Ahead, _) => continue,
                (Progress::Begun, Some(wrong)) => {
                    tally.leave_unchecked(format!(
                        "When the tour was stopped, this was still wrong: {wrong}"
                    ));
                    Status::Skipped(None)
                }
                (Progress::Begun, None) => Status::Passed,
                (Progress::Skipped(reason), _) => Status::Skipped(Some(reason)),
                (Progress::Failed { record, later, .. }, _) => {
                    self.failure(&scenario, *record, &later, &dialect)
                }
            };
            results.push(ScenarioResult {
                status,
                tally,
                ..ScenarioResult::skipped(scenario, None)
            });
        }
        let mut finished = self.watch.results(results, &dialect);
        if !company.people.is_empty() {
            finished.remarks.push(NO_LATER_SYNC.into());
            let users = company.people.iter().map(|it| it.user_name.as_str());
            let names: Vec<&str> =
                users.chain(company.groups.iter().map(|it| it.name.as_str())).collect();
            finished.remarks.push(format!(
                "Now delete these at the provider: {}. Remove the app too, or give it another URL and token.",
                names.join(", ")
            ));
        }
        finished
    }

    fn company(&self) -> Company {
        self.namespace.apply(&self.as_written)
    }

    /// Applies a line's edits, unless they would leave nothing to wait for.
    async fn begin_line(&mut self, index: usize) -> Result<(), VerifyError> {
        let without = self.as_written.clone();
        let mut edits = self.lines[index].scenario.steps.iter().flat_map(|step| &step.edits);
        let is_possible = edits.all(|edit| self.as_written.apply(*edit).is_some());
        self.lines[index].progress = Progress::Begun;
        self.snapshot = self.watch.look(&self.company(), &self.before).await?;
        if !is_possible || self.wrong(index).is_empty() {
            let reason = if is_possible { NOTHING_TO_WAIT_FOR } else { NEEDS_EARLIER_LINE };
            self.lines[index].progress = Progress::Skipped(reason);
            self.as_written = without;
            return Ok(());
        }
        for difference in &self.snapshot.differences {
            if self.owner(difference) == Some(index) && self.is_left_wrong(difference) {
                let sentence =
                    format!("This was wrong before, and was not checked: {}", difference.message);
                let sentence = self.clean(&sentence);
                self.lines[index].tally.leave_unchecked(sentence);
            }
        }
        Ok(())
    }

    /// Reads the directory, and fails each line that has been harmed.
    async fn look(&mut self) -> Result<(), VerifyError> {
        self.looked_after = self.watch.last_change();
        self.snapshot = self.watch.look(&self.company(), &self.before).await?;
        for index in 0..self.lines.len() {
            if self.wrong(index).iter().any(|it| it.request.is_some()) {
                self.fail(index);
            }
        }
        Ok(())
    }

    fn end_part(&mut self) {
        let traffic = self.watch.end_round();
        let own = |it: &&SeenRequest| matches!(self.watch.owners.about(it), About::Scenarios(_));
        let requests = traffic.requests.iter().filter(own).count() as u64;
        for index in 0..self.lines.len() {
            let differences = self.differences(index);
            let since_failure = self.wrong_since_failure(index);
            let line = &mut self.lines[index];
            if let Progress::Failed { later, .. } = &mut line.progress {
                later.extend(since_failure);
            }
            line.tally.without_accepted(differences, self.watch.service.expectations);
            if line.part == self.part {
                line.tally.requests += requests;
            }
        }
    }

    fn fail(&mut self, index: usize) {
        let is_ours = |it: &SeenRequest| !matches!(self.watch.owners.about(it), About::Others);
        let record = StepRecord {
            number: 1,
            runs: 1,
            last_run: ConnectorRun::default(),
            last_run_may_fail: false,
            has_missed_fault: false,
            expects_no_write: false,
            traffic: self.watch.log.peek(|traffic| traffic.only(is_ours)),
            state: self.snapshot.state.clone(),
            differences: self.wrong(index),
            group_name: self.snapshot.group_name.clone(),
        };
        self.lines[index].progress =
            Progress::Failed { record: record.into(), in_part: self.part, later: Vec::new() };
    }

    /// Returns what a line is waiting for.
    fn wrong(&self, index: usize) -> Vec<StateDifference> {
        let mut differences = self.differences(index);
        differences.retain(|it| self.counts(it));
        differences
    }

    /// Returns what is new about a line that has failed, which no other line answers for.
    fn wrong_since_failure(&self, index: usize) -> Vec<StateDifference> {
        let Progress::Failed { record, later, .. } = &self.lines[index].progress else {
            return Vec::new();
        };
        let is_new = |difference: &&StateDifference| {
            self.owner(difference) == Some(index)
                && self.counts(difference)
                && record.differences.iter().chain(later).all(|it| it.key() != difference.key())
        };
        self.snapshot.differences.iter().filter(is_new).cloned().collect()
    }

    fn counts(&self, difference: &StateDifference) -> bool {
        difference.kind.accepted_as(self.watch.service.expectations).is_none()
            && !self.is_left_wrong(difference)
    }

    fn differences(&self, index: usize) -> Vec<StateDifference> {
        let is_begun = matches!(self.lines[index].progress, Progress::Begun);
        let is_own = |it: &&StateDifference| is_begun && self.owner(it) == Some(index);
        self.snapshot.differences.iter().filter(is_own).cloned().collect()
    }

    /// Returns the latest line about the person's account, or about groups. The first line answers for
    /// a user whom nobody should have.
    fn owner(&self, difference: &StateDifference) -> Option<usize> {
        let is_about = |edit: &Edit| match (&difference.group, &difference.person) {
            (Some(_), _) => edit.group().is_some(),
            (None, Some(person)) => {
                edit.group().is_none()
                    && edit.person().is_some_and(|it| self.namespace.handle(it) == *person)
            }
            (None, None) => matches!(edit, Edit::Join(..)),
        };
        self.lines.iter().rposition(|line| {
            matches!(line.progress, Progress::Begun | Progress::Failed { .. })
                && line.scenario.steps.iter().flat_map(|step| &step.edits).any(is_about)
        })
    }

    fn is_left_wrong(&self, difference: &StateDifference) -> bool {
        self.left_wrong.iter().any(|old| old.key() == difference.key())
    }

    fn name_to_enter(&self, edit: Edit, company: &Company) -> Option<String> {
        match edit {
            Edit::Join(handle, given_name, family_name) => {
                let person = company.person(&self.namespace.handle(handle))?;
                Some(format!("{:<9}{}", format!("{given_name} {family_name}"), person.user_name))
            }
            Edit::AddGroup(handle, _) => {
                Some(company.group(&self.namespace.handle(handle))?.name.clone())
            }
            _ => None,
        }
    }

    fn failure(
        &self,
        scenario: &Scenario,
        record: StepRecord,
        later: &[StateDifference],
        dialect: &[FindingCount],
    ) -> Status {
        let doubt = if record.has_harm() { MAY_BE_A_SLIP } else { MAY_BE_EARLY };
        let played = Playthrough {
            steps: scenario.steps.clone(),
            record,
            earlier: Vec::new(),
            findings: Vec::new(),
            tally: Tally::default(),
            workspace: None,
        };
        let mut status = self.watch.verdict(played, dialect);
        if let Status::Failed(failure) = &mut status {
            failure.likely_cause += doubt;
            for difference in later {
                failure.problems.push(self.clean(&format!("Later: {}", difference.message)));
                // They would get past only the first failure.
                failure.flags.clear();
            }
        }
        status
    }

    fn clean(&self, text: &str) -> String {
        one_line(&self.watch.service.redactor.text(text))
    }
}

/// A lookup that finds nobody is an answer, and some providers test the connection with one.
fn is_answered(request: &SeenRequest) -> bool {
    let activity = &request.activity;
    !request.has_failed
        || (!request.is_write
            && activity.resource.is_some()
            && activity.refusal == Some(Cause::NotFound))
}
