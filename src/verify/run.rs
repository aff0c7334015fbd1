//! Playing one scenario against a connector.

use std::cell::Cell;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::company::{CROWD, Company};
use super::connector::{Connector, ConnectorRun, Exit, RunInput};
use super::differences::StateCheck;
use super::error::VerifyError;
use super::evidence;
use super::outcome::{Kept, ScenarioResult, Status};
use super::scenario::{Area, InjectedFault, RETRY_AFTER_SECONDS, Scenario, Step};
use super::state::{self, Identities, State};
use super::step_record::StepRecord;
use super::traffic::TrafficLog;
use crate::base::paging::Window;
use crate::base::text::quote_long;
use crate::config::SandboxSettings;
use crate::directory::seed::Seed;
use crate::directory::{self, AuditedClient, LocalAccount};
use crate::emulator::journal::FindingCount;
use crate::emulator::journal::redact::Redactor;
use crate::emulator::{Sandbox, SandboxHandle, Sandboxes};
use crate::rules::Rule;

/// A connector that meets trouble gets this many runs to reach the right state.
const RUNS_IN_TROUBLE: usize = 3;

/// Plays scenarios, each in a sandbox of its own.
pub struct Verifier<'a, C> {
    pub connector: C,
    pub sandboxes: &'a Sandboxes,
    pub settings: &'a SandboxSettings,
    pub redactor: &'a Redactor,
    pub has_groups: bool,
    pub keeps_sandboxes: bool,
    /// Set once the connector has reached any sandbox.
    pub has_connected: Cell<bool>,
}

impl<C: Connector> Verifier<'_, C> {
    pub async fn play(&self, scenario: &'static Scenario) -> Result<ScenarioResult, C::Error> {
        let started = Instant::now();
        let handle = self.create_sandbox().await?;
        let folder = tempfile::tempdir().map_err(VerifyError::File)?;
        let source = folder.path().join("source.json");
        let state_directory = folder.path().join("state");
        std::fs::create_dir(&state_directory).map_err(VerifyError::File)?;
        let mut play = ScenarioRun {
            verifier: self,
            scenario,
            sandbox: &handle.sandbox,
            input: RunInput {
                token: handle.token.secret(),
                source: &source,
                state_directory: &state_directory,
            },
            log: TrafficLog::of(&handle.sandbox.journal),
            company: Company::default(),
            identities: Identities::default(),
            command_duration: Duration::ZERO,
        };
        let status = play.all_steps().await?;
        let requests = handle.sandbox.report().total().request_count();
        if !self.keeps_sandboxes {
            self.sandboxes.delete(&handle.id).await;
        }
        Ok(ScenarioResult {
            scenario,
            status,
            requests,
            duration: started.elapsed(),
            command_duration: play.command_duration,
            kept: self.keeps_sandboxes.then(|| Kept { sandbox: handle.id.clone(), folder }),
        })
    }

    async fn create_sandbox(&self) -> Result<Arc<SandboxHandle>, VerifyError> {
        // Higher limits would let a crowd fit on one page, or into the reply to a PATCH.
        let mut settings = self.settings.clone();
        let limit = CROWD as u32 - 5;
        settings.max_page_size = settings.max_page_size.min(limit);
        settings.patch_reply_limit = settings.patch_reply_limit.min(limit);
        let seed = Seed::parse(state::SEED.as_bytes(), &settings.policy)
            .map_err(directory::Error::from)?;
        Ok(self.sandboxes.create(settings, Some(seed), Duration::MAX).await?)
    }
}

/// One scenario in progress.
struct ScenarioRun<'a, C> {
    verifier: &'a Verifier<'a, C>,
    scenario: &'static Scenario,
    sandbox: &'a Sandbox,
    input: RunInput<'a>,
    log: TrafficLog,
    company: Company,
    identities: Identities,
    command_duration: Duration,
}

impl<C: Connector> ScenarioRun<'_, C> {
    /// Plays the steps until one fails. Findings and notes are judged last, because a later step
    /// may show a bug that matters more.
    async fn all_steps(&mut self) -> Result<Status, C::Error> {
        let mut records = Vec::new();
        let mut findings = Vec::new();
        for (index, step) in self.scenario.steps.iter().enumerate() {
            self.prepare(step).await?;
            let record = self.run_step(index + 1, step).await?;
            findings = self.findings_besides(findings);
            if record.has_failed() {
                let failure = evidence::failure(&record, findings, self.verifier.redactor);
                return Ok(Status::Failed(failure.into()));
            }
            self.identities.learn(&self.company, &record.state);
            self.link_team(&record.state).await?;
            records.push(record);
        }
        let has_example = |record: &&StepRecord| {
            let is_example = |id| findings.iter().any(|counted| counted.request == Some(id));
            record.traffic.requests.iter().any(|request| is_example(request.id))
        };
        let record = records.iter().find(has_example).or(records.last());
        Ok(match record {
            Some(record) if !findings.is_empty() => {
                Status::Failed(evidence::failure(record, findings, self.verifier.redactor).into())
            }
            _ => Status::Passed,
        })
    }

    /// Changes the company, and sets the sandbox and the source file up for the step.
    async fn prepare(&mut self, step: &Step) -> Result<(), VerifyError> {
        for edit in step.edits {
            self.company.apply(*edit).ok_or(VerifyError::BrokenScenario(self.scenario.name))?;
        }
        for person in self.company.people.iter().filter(|person| person.has_local_account) {
            if self.identities.account(person).is_none() {
                let local = LocalAccount { login: person.handle.clone(), email: None, name: None };
                let account = self.sandbox.directory.create_account(local).await?;
                self.identities.set_account(person, account.id, account.login());
            }
        }
        for fault in step.fault.into_iter().flat_map(InjectedFault::faults) {
            self.sandbox.faults.add(fault).map_err(directory::Error::from)?;
        }
        let source = self.company.source(self.verifier.has_groups);
        Ok(std::fs::write(self.input.source, format!("{source:#}\n"))?)
    }

    /// Runs the connector, and runs it again if it has met trouble and is not done yet.
    async fn run_step(
        &mut self,
        number: usize,
        step: &'static Step,
    ) -> Result<StepRecord, C::Error> {
        let has_refused_person = self.company.employees().any(|person| person.is_refused);
        let has_trouble = has_refused_person || step.fault.is_some();
        let before = self.read_state().await?;
        let mut runs = 0;
        loop {
            let unfired_faults = self.sandbox.faults.unfired().len();
            let last_run = self.run_connector().await?;
            runs += 1;
            let last_run_met_fault = self.sandbox.faults.unfired().len() < unfired_faults;
            let state = self.read_state().await?;
            let check =
                StateCheck { company: &self.company, state: &state, identities: &self.identities };
            let differences = check.differences(self.checks_groups(&state));
            let losses = if has_trouble { check.losses(&before) } else { Vec::new() };
            let is_unfinished = match last_run.exit {
                Exit::TimedOut(_) => false,
                Exit::Failed(_) if step.fault.is_some() => true,
                _ => !differences.is_empty(),
            };
            if !(has_trouble && is_unfinished && losses.is_empty() && runs < RUNS_IN_TROUBLE) {
                let faults = step.fault.map_or(0, |fault| fault.faults().len());
                let has_fault_fired = self.sandbox.faults.unfired().len() < faults;
                for fault in self.sandbox.faults.list() {
                    self.sandbox.faults.remove(fault.id);
                }

                return Ok(StepRecord {
                    number,
                    step,
                    runs,
                    last_run,
                    has_refused_person,
                    last_run_met_fault,
                    has_fault_fired,
                    traffic: self.log.take(),
                    state,
                    differences,
                    losses,
                });
            }
            // A new run cannot know of the last one's Retry-After, so it must not be blamed for it.
            if last_run_met_fault && matches!(step.fault, Some(InjectedFault::RateLimit)) {
                tokio::time::sleep(Duration::from_secs(RETRY_AFTER_SECONDS.into())).await;
            }
        }
    }

    async fn read_state(&self) -> Result<State, VerifyError> {
        Ok(State::read(&self.sandbox.directory).await?)
    }

    /// Outside the area of groups, a connector that has never created one is taken to have none.
    fn checks_groups(&self, state: &State) -> bool {
        let has_created_any = self.identities.has_groups() || !state.groups.is_empty();
        self.verifier.has_groups && (has_created_any || self.scenario.areas.contains(&Area::Groups))
    }

    /// Returns the scenario's findings and notes, apart from one that the source itself causes. Those
    /// of `earlier` steps are kept, because the next sync's requests can withdraw a true note.
    fn findings_besides(&self, mut earlier: Vec<FindingCount>) -> Vec<FindingCount> {
        let mut findings = self.sandbox.finding_counts();
        earlier.retain(|old| findings.iter().all(|new| new.example.rule != old.example.rule));
        findings.append(&mut earlier);
        findings
            .retain(|it| it.example.rule != Rule::SharedEmail || !self.company.has_reused_email());
        findings
    }

    async fn run_connector(&mut self) -> Result<ConnectorRun, C::Error> {
        let started = Instant::now();
        let run = self.verifier.connector.run(&self.input).await?;
        self.command_duration += started.elapsed();
        if self.sandbox.journal.traffic().authorized > 0 {
            self.verifier.has_connected.set(true);
        }
        if self.verifier.has_connected.get() {
            return Ok(run);
        }
        let output = evidence::last_lines(&self.verifier.redactor.text(&run.output));
        let ending =
            output.last().map(|line| format!("; its output ends with {}", quote_long(line)));
        Err(VerifyError::NoRequest(format!("{}{}", run.exit, ending.unwrap_or_default())).into())
    }

    /// Links the team to the company's first group, as an administrator would once it exists.
    async fn link_team(&self, state: &State) -> Result<(), VerifyError> {
        let first = self.company.groups.first().filter(|group| !group.is_removed);
        if let Some(number) = first.and_then(|group| self.identities.group(group))
            && state.linked_group.is_none()
        {
            let client = AuditedClient::default();
            self.sandbox
                .directory
                .link_team(&state::team(), number, Window::FIRST, &client)
                .await?;
        }
        Ok(())
    }
}
