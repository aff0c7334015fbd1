//! Playing a list of steps against a connector, in a sandbox of its own.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::company::Company;
use super::connector::{Connector, ConnectorRun, Exit, RunInput};
use super::differences::{self, StateCheck, StateDifference};
use super::edit::Edit;
use super::error::VerifyError;
use super::expectations::Expectations;
use super::fault::{InjectedFault, OUTAGE_SHARE, RETRY_AFTER_SECONDS};
use super::identities::Identities;
use super::playthrough::{Playthrough, Workspace};
use super::scenario::{Area, RUNS_IN_TROUBLE, Scenario, Step, Trouble};
use super::server_side::{self, remove_faults};
use super::source;
use super::spelling::Spelling;
use super::state::{self, State};
use super::step_record::StepRecord;
use super::tally::Tally;
use super::traffic::{SeenRequest, StepTraffic, TrafficLog};
use crate::base::paging::Window;
use crate::config::SandboxSettings;
use crate::directory::seed::Seed;
use crate::directory::{self, AuditedClient};
use crate::emulator::journal::FindingCount;
use crate::emulator::journal::redact::Redactor;
use crate::emulator::{Sandbox, SandboxHandle, Sandboxes};
use crate::rules::Cause;

pub struct Player<'a, C> {
    pub connector: C,
    pub sandboxes: &'a Sandboxes,
    pub settings: &'a SandboxSettings,
    pub redactor: &'a Redactor,
    pub expectations: &'a Expectations,
    /// How long one run may take.
    pub timeout: Duration,
    /// Set once the connector has reached any sandbox.
    pub has_connected: Cell<bool>,
}

impl<C: Connector> Player<'_, C> {
    /// Plays `steps`, which are those of `scenario` or a variation of them, until one fails. The
    /// sandbox stays until [`Self::discard`].
    pub async fn play(
        &self,
        scenario: &Scenario,
        steps: Vec<Step>,
        spelling: Spelling,
    ) -> Result<Playthrough, C::Error> {
        self.play_with_settings(self.settings.clone(), scenario, steps, spelling).await
    }

    /// Plays in a sandbox that has these settings instead of the run's.
    pub async fn play_with_settings(
        &self,
        settings: SandboxSettings,
        scenario: &Scenario,
        steps: Vec<Step>,
        spelling: Spelling,
    ) -> Result<Playthrough, C::Error> {
        let handle = self.create_sandbox(settings).await?;
        let folder = tempfile::tempdir().map_err(VerifyError::File)?;
        let source = folder.path().join("source.json");
        let state_directory = folder.path().join("state");
        std::fs::create_dir(&state_directory).map_err(VerifyError::File)?;
        let mut run = ScenarioRun {
            player: self,
            scenario,
            spelling,
            sandbox: &handle.sandbox,
            input: RunInput {
                token: handle.token.secret(),
                source: &source,
                state_directory: &state_directory,
            },
            log: TrafficLog::of(&handle.sandbox.journal),
            as_written: Company::default(),
            company: Company::default(),
            identities: Identities::default(),
            tally: Tally::default(),
        };
        let (mut earlier, findings) = run.all_steps(&steps).await?;
        let record = earlier.pop().ok_or_else(|| run.broken())?;
        let tally = run.tally;
        let workspace = Some(Workspace { sandbox: handle.id.clone(), folder });
        Ok(Playthrough { steps, record, earlier, findings, tally, workspace })
    }

    pub async fn discard(&self, playthrough: Playthrough) {
        if let Some(workspace) = playthrough.workspace {
            self.sandboxes.delete(&workspace.sandbox).await;
        }
    }

    async fn create_sandbox(
        &self,
        settings: SandboxSettings,
    ) -> Result<Arc<SandboxHandle>, VerifyError> {
        let seed = Seed::parse(state::SEED.as_bytes(), &settings.policy)
            .map_err(directory::Error::from)?;
        Ok(self.sandboxes.create(settings, Some(seed), Duration::MAX).await?)
    }
}

/// One playthrough in progress.
struct ScenarioRun<'a, C> {
    player: &'a Player<'a, C>,
    scenario: &'a Scenario,
    spelling: Spelling,
    sandbox: &'a Sandbox,
    input: RunInput<'a>,
    log: TrafficLog,
    /// The company before its names are respelled.
    as_written: Company,
    company: Company,
    identities: Identities,
    tally: Tally,
}

impl<C: Connector> ScenarioRun<'_, C> {
    /// Findings and notes do not stop the steps, because a later one may show a bug that matters more.
    async fn all_steps(
        &mut self,
        steps: &[Step],
    ) -> Result<(Vec<StepRecord>, Vec<FindingCount>), C::Error> {
        let mut records = Vec::new();
        let mut findings = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let before = self.company.clone();
            self.prepare(step).await?;
            let record = self.run_step(index + 1, step, &before).await?;
            findings = self.findings_besides(findings);
            if record.symptom().is_some() {
                records.push(record);
                break;
            }
            self.identities.learn(
                &self.company,
                &record.state,
                &self.player.expectations.group_name,
            );
            self.link_team(&record.state).await?;
            records.push(record);
        }
        Ok((records, findings))
    }

    /// Changes the company, and sets the sandbox and the source file up for the step.
    async fn prepare(&mut self, step: &Step) -> Result<(), VerifyError> {
        for edit in &step.edits {
            self.as_written.apply(*edit).ok_or_else(|| self.broken())?;
        }
        self.company = self.spelling.apply(&self.as_written);
        server_side::prepare(
            self.sandbox,
            step,
            &self.company,
            str::to_owned,
            &mut self.identities,
        )
        .await?;
        if step.edits.contains(&Edit::LoseState) {
            std::fs::remove_dir_all(self.input.state_directory)?;
            std::fs::create_dir(self.input.state_directory)?;
        }
        Ok(source::write(self.input.source, &self.company, self.player.expectations)?)
    }

    /// Runs the connector, and runs it again if it has met trouble and is not done yet.
    async fn run_step(
        &mut self,
        number: usize,
        step: &Step,
        before: &Company,
    ) -> Result<StepRecord, C::Error> {
        // A connector may also try to create a leaver, as inactive.
        let has_refused_person = self.company.people.iter().any(|person| person.is_refused);
        let mut traffic = StepTraffic::default();
        let mut runs = 0;
        loop {
            let last_run =
                self.run_connector(step.fault.is_some_and(InjectedFault::is_outage)).await?;
            runs += 1;
            let of_run = self.log.take();
            let met_fault = of_run.requests.iter().any(|request| request.met_fault);
            let met_deleted_user = matches!(step.trouble(), Some(Trouble::DeletedUser))
                && of_run
                    .requests
                    .iter()
                    .any(|request| request.activity.refusal == Some(Cause::NotFound));
            self.tally.requests += of_run.total;
            traffic.append(of_run);

            let state =
                State::read_with_team(&self.sandbox.directory).await.map_err(VerifyError::from)?;
            let mut differences = self.differences(before, &state, &traffic.requests);
            let has_harm = differences.iter().any(|difference| difference.request.is_some());
            let is_unfinished = match last_run.exit {
                Exit::TimedOut(_) => false,
                Exit::Failed(_) if !has_refused_person => true,
                _ => !differences.is_empty(),
            };
            let would_run_again =
                step.trouble().is_some() && is_unfinished && runs < RUNS_IN_TROUBLE;
            if would_run_again && !has_harm {
                // A new run cannot know of the last one's Retry-After, so it must not be blamed for it.
                if met_fault && step.fault == Some(InjectedFault::RateLimit) {
                    tokio::time::sleep(Duration::from_secs(RETRY_AFTER_SECONDS.into())).await;
                }
                continue;
            }
            if would_run_again {
                // The harm has ended the step early, so the rest may only be unfinished work.
                differences.retain(|difference| difference.request.is_some());
            }
            remove_faults(self.sandbox);
            return Ok(StepRecord {
                number,
                runs,
                last_run,
                last_run_may_fail: has_refused_person || met_fault || met_deleted_user,
                has_missed_fault: step.fault.is_some_and(InjectedFault::must_fire)
                    && traffic.requests.iter().all(|it| !it.met_fault),
                expects_no_write: step.edits.is_empty()
                    && !self.tally.accepts_writes(&traffic, self.player.expectations),
                group_name: differences::naming_pattern(&self.check(&state)),
                traffic,
                state: state.into(),
                differences,
            });
        }
    }

    fn check<'c>(&'c self, state: &'c State) -> StateCheck<'c> {
        let group_name = &self.player.expectations.group_name;
        StateCheck::new(&self.company, state, &self.identities, group_name)
    }

    /// Returns the differences that are not accepted, and tallies the others.
    fn differences(
        &mut self,
        before: &Company,
        state: &State,
        requests: &[SeenRequest],
    ) -> Vec<StateDifference> {
        // Outside the area of groups, a connector that has never created one is taken to have none.
        let has_created_groups = self.identities.has_groups() || !state.groups().is_empty();
        let expectations = self.player.expectations;
        let checks_groups = expectations.has_groups
            && (has_created_groups || self.scenario.areas.contains(&Area::Groups));
        let differences = self.check(state).differences(before, requests, checks_groups);
        self.tally.without_accepted(differences, expectations)
    }

    /// Returns the findings and notes so far, apart from those that the source or an accepted
    /// difference causes. Those of `earlier` steps are kept, because the next sync's requests can
    /// withdraw a true note.
    fn findings_besides(&self, mut earlier: Vec<FindingCount>) -> Vec<FindingCount> {
        let mut findings = self.sandbox.finding_counts();
        earlier.retain(|old| findings.iter().all(|new| new.example.rule != old.example.rule));
        findings.append(&mut earlier);
        let expectations = self.player.expectations;
        findings.retain(|it| !self.tally.excuses(it.example.rule, &self.company, expectations));
        findings
    }

    async fn run_connector(&mut self, has_outage: bool) -> Result<ConnectorRun, C::Error> {
        let started = Instant::now();
        let faults = self.sandbox.faults.list().len();
        let is_in_outage = has_outage && faults > 0;
        let run = {
            let mut running = std::pin::pin!(self.player.connector.run(&self.input));
            tokio::select! {
                run = &mut running => run?,
                // It is no bug to retry for as long as an outage lasts.
                () = tokio::time::sleep(self.player.timeout / OUTAGE_SHARE), if is_in_outage => {
                    remove_faults(self.sandbox);
                    running.await?
                }
            }
        };
        if is_in_outage {
            if self.sandbox.faults.list().len() < faults {
                self.tally.has_outlasted_outage = true;
                self.tally.leave_unchecked("A run outlasted the outage, so it was not checked what the connector does when it gives up.".into());
            }
            remove_faults(self.sandbox);
        }
        self.tally.runs += 1;
        self.tally.command_duration += started.elapsed();
        if self.sandbox.journal.traffic().authorized > 0 {
            self.player.has_connected.set(true);
        }
        if self.player.has_connected.get() {
            return Ok(run);
        }
        Err(VerifyError::NoRequest(run.ending(self.player.redactor)).into())
    }

    /// Links the team to the company's first group, as an administrator would once it exists.
    async fn link_team(&self, state: &State) -> Result<(), VerifyError> {
        let first = self.company.groups.first().filter(|group| !group.is_removed);
        if let Some(record) = first.and_then(|group| self.check(state).own_group(group))
            && state.linked_group.is_none()
        {
            let client = AuditedClient::default();
            self.sandbox
                .directory
                .link_team(&state::team(), record.seq, Window::FIRST, &client)
                .await?;
        }
        Ok(())
    }

    fn broken(&self) -> VerifyError {
        VerifyError::BrokenScenario(self.scenario.name.clone())
    }
}
