//! Reaching the verdict on a scenario, which may take more than one playthrough.

use std::cell::RefCell;
use std::time::Instant;

use super::company::Company;
use super::connector::Connector;
use super::differences::{DifferenceKind, StateDifference};
use super::explain::{self, Culprit};
use super::fault::InjectedFault;
use super::outcome::{ScenarioResult, Status};
use super::play::Player;
use super::playthrough::Playthrough;
use super::random::Shrinker;
use super::scenario::{Scenario, ScenarioKind, Step, with_everybody_in_a_group, without_trouble};
use super::spelling::Spelling;
use super::step_record::Symptom;
use super::tally::Tally;
use super::traffic::SeenRequest;
use crate::scim::ResourceType;

/// `each-request` fails at most this many of a run's requests.
const MAX_FAILED_REQUESTS: usize = 30;
/// Shrinking one history starts no playthrough after this many runs of the connector.
const SHRINK_RUNS: usize = 100;
/// Further histories with the same symptom would mostly shrink to the same thing.
const SHRINKS_PER_SYMPTOM: usize = 2;

pub struct Verifier<'a, C> {
    player: Player<'a, C>,
    keeps_sandboxes: bool,
    shrunk: RefCell<Vec<Symptom>>,
}

impl<'a, C: Connector> Verifier<'a, C> {
    pub fn new(player: Player<'a, C>, keeps_sandboxes: bool) -> Self {
        Self { player, keeps_sandboxes, shrunk: RefCell::default() }
    }

    pub async fn verify(&self, scenario: &Scenario) -> Result<ScenarioResult, C::Error> {
        let started = Instant::now();
        let mut tally = Tally::default();
        let mut shown = self.play(scenario, scenario.steps.clone(), &mut tally).await?;
        shown = match scenario.kind {
            ScenarioKind::Written | ScenarioKind::Isolated | ScenarioKind::TourLine { .. } => shown,
            ScenarioKind::EachRequest => {
                self.fail_each_request(scenario, shown, &mut tally).await?
            }
            ScenarioKind::Generated(_) => self.shrink(scenario, shown, &mut tally).await?,
        };
        let status = match shown.symptom() {
            None => Status::Passed,
            Some(symptom) => {
                let culprit = self.find_culprit(scenario, &shown, &mut tally).await?;
                Status::Failed(
                    explain::failure(&shown, symptom, culprit, self.player.redactor).into(),
                )
            }
        };
        // Histories can be more than the server has sandboxes.
        let is_worth_keeping =
            shown.symptom().is_some() || !matches!(scenario.kind, ScenarioKind::Generated(_));
        let kept = if self.keeps_sandboxes && is_worth_keeping {
            shown.workspace
        } else {
            self.player.discard(shown).await;
            None
        };
        Ok(ScenarioResult {
            scenario: scenario.clone(),
            status,
            tally,
            duration: started.elapsed(),
            kept,
        })
    }

    async fn play(
        &self,
        scenario: &Scenario,
        steps: Vec<Step>,
        tally: &mut Tally,
    ) -> Result<Playthrough, C::Error> {
        let playthrough = self.player.play(scenario, steps, Spelling::AsWritten).await?;
        tally.add(&playthrough.tally);
        Ok(playthrough)
    }

    /// Plays the steps again for each fault that fits the requests of the `clean` playthrough. Returns
    /// the first playthrough with a failed step, or else the first with a finding.
    async fn fail_each_request(
        &self,
        scenario: &Scenario,
        clean: Playthrough,
        tally: &mut Tally,
    ) -> Result<Playthrough, C::Error> {
        if clean.record.symptom().is_some() {
            tally.leave_unchecked(
                "No fault was tried, because the steps go wrong even without one.".into(),
            );
            return Ok(clean);
        }
        let requests = &clean.record.traffic.requests;
        if requests.len() > MAX_FAILED_REQUESTS {
            tally.leave_unchecked(format!(
                "Only the first {MAX_FAILED_REQUESTS} of the run's {} requests were failed.",
                requests.len()
            ));
        }
        let faults = faults_for(requests);
        let mut shown = clean;
        for (fault, what) in faults {
            // Each further outage would take as long, and show as little.
            if shown.record.symptom().is_some() || (fault.is_outage() && tally.has_outlasted_outage)
            {
                break;
            }
            let mut steps = scenario.steps.clone();
            if let Some(last) = steps.last_mut() {
                last.fault = Some(fault);
                last.what = format!("{}. {what}", last.what);
            }
            let mut other = self.play(scenario, steps, tally).await?;
            if other.record.symptom().is_some()
                || (other.symptom().is_some() && shown.symptom().is_none())
            {
                std::mem::swap(&mut shown, &mut other);
            }
            self.player.discard(other).await;
        }
        Ok(shown)
    }

    /// Returns the playthrough of the smallest history that was found to fail as `shown` does.
    async fn shrink(
        &self,
        scenario: &Scenario,
        mut shown: Playthrough,
        tally: &mut Tally,
    ) -> Result<Playthrough, C::Error> {
        let Some(symptom) = shown.symptom() else { return Ok(shown) };
        // Each try at a run that hangs would take the whole timeout.
        if symptom == Symptom::Timeout
            || self.shrunk.borrow().iter().filter(|it| **it == symptom).count()
                >= SHRINKS_PER_SYMPTOM
        {
            return Ok(shown);
        }
        self.shrunk.borrow_mut().push(symptom);
        let last_run = tally.runs + SHRINK_RUNS;
        let mut shrinker = Shrinker::new(
            shown.steps_so_far(),
            shown.record.differences.first(),
            self.player.settings.platform(),
        );
        while tally.runs < last_run
            && let Some(steps) = shrinker.next_try()
        {
            let mut other = self.play(scenario, steps, tally).await?;
            if other.symptom() == Some(symptom) {
                shrinker.keep(other.steps_so_far());
                std::mem::swap(&mut shown, &mut other);
            }
            self.player.discard(other).await;
        }
        Ok(shown)
    }

    /// Plays the steps again with one thing made easier at a time, and returns the first thing without
    /// which they go right. That is evidence of a cause, where the traffic alone would allow a guess.
    async fn find_culprit(
        &self,
        scenario: &Scenario,
        failed: &Playthrough,
        tally: &mut Tally,
    ) -> Result<Option<Culprit>, C::Error> {
        if !matches!(
            failed.record.symptom(),
            Some(Symptom::Difference(_) | Symptom::Exit | Symptom::NeedlessWrites)
        ) {
            return Ok(None);
        }
        let steps = failed.steps_so_far();
        let mut trials = Vec::new();
        if let Some(trouble) = failed.trouble() {
            trials.push((Culprit::Trouble(trouble), without_trouble(steps), Spelling::AsWritten));
        }
        for (culprit, spelling) in [
            (Culprit::LetterCase, Spelling::LowerCase),
            (Culprit::SpecialCharacters, Spelling::Plain),
        ] {
            if changes_a_name(spelling, steps) {
                trials.push((culprit, steps.to_vec(), spelling));
            }
        }
        let lacks_account = |it: &StateDifference| {
            matches!(it.kind, DifferenceKind::NoAccount | DifferenceKind::EmployeeSuspended)
        };
        // If nobody has an account, groups are not what makes the difference.
        if failed.record.differences.iter().any(lacks_account)
            && !failed.record.state.users().is_empty()
        {
            trials.push((
                Culprit::Ungrouped,
                with_everybody_in_a_group(steps),
                Spelling::AsWritten,
            ));
        }
        if failed.requests().any(SeenRequest::is_patch_answered_204) {
            trials.push((Culprit::EmptyReply, steps.to_vec(), Spelling::AsWritten));
        }
        for (culprit, steps, spelling) in trials {
            let mut settings = self.player.settings.clone();
            if let Culprit::EmptyReply = culprit {
                settings.patch_reply_limit = u32::MAX;
            }
            let trial = self.player.play_with_settings(settings, scenario, steps, spelling).await?;
            tally.command_duration += trial.tally.command_duration;
            let goes_right = trial.record.symptom().is_none();
            self.player.discard(trial).await;
            if goes_right {
                return Ok(Some(culprit));
            }
        }
        Ok(None)
    }
}

/// Returns each fault to try on a run that sent `requests`, with the sentence that tells it.
fn faults_for(requests: &[SeenRequest]) -> Vec<(InjectedFault, String)> {
    let mut faults = Vec::new();
    for (before, request) in (0..).zip(requests.iter().take(MAX_FAILED_REQUESTS)) {
        let number = before + 1;
        faults.push((
            InjectedFault::FailsAfter(before),
            format!("The run's request number {number} gets 503"),
        ));
        if request.is_write {
            faults.push((
                InjectedFault::LostReplyAfter(before),
                format!("The reply to the run's request number {number} is lost"),
            ));
        }
    }
    // One failure does not show what a connector does once its retries are used up.
    for (index, request) in requests.iter().enumerate().take(MAX_FAILED_REQUESTS) {
        let Some(method) =
            ["GET", "POST", "PUT", "PATCH", "DELETE"].into_iter().find(|it| *it == request.method)
        else {
            continue;
        };
        let Some(resource) = request.activity.resource else { continue };
        let path = if resource == ResourceType::User { "/Users" } else { "/Groups" };
        let is_alike =
            |it: &&SeenRequest| it.method == method && it.activity.resource == Some(resource);
        let skip = requests.iter().take(index).filter(is_alike).count() as u64;
        let what = format!(
            "From the run's request number {} on, every {method} to {path} gets 503",
            index + 1
        );
        faults.push((InjectedFault::KeepsFailing { method, path, skip }, what));
    }
    faults
}

fn changes_a_name(spelling: Spelling, steps: &[Step]) -> bool {
    let mut company = Company::default();
    steps.iter().any(|step| {
        for edit in &step.edits {
            company.apply(*edit);
        }
        spelling.apply(&company) != company
    })
}
