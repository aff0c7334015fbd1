//! Watching the one directory that a provider writes to.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::findings::FindingLog;
use super::namespace::RunNames;
use super::owners::{About, Owners};
use crate::base::text::{one_line, quote_some};
use crate::emulator::Sandbox;
use crate::emulator::journal::FindingCount;
use crate::emulator::journal::redact::Redactor;
use crate::model::{GroupRecord, UserRecord};
use crate::verify::company::Company;
use crate::verify::differences::{self, StateCheck, StateDifference};
use crate::verify::error::VerifyError;
use crate::verify::expectations::{Expectations, GroupNamePattern};
use crate::verify::explain;
use crate::verify::identities::Identities;
use crate::verify::outcome::{ScenarioResult, Status};
use crate::verify::playthrough::Playthrough;
use crate::verify::scenario::{Scenario, ScenarioKind};
use crate::verify::state::State;
use crate::verify::tally::Tally;
use crate::verify::traffic::{SeenRequest, StepTraffic, TrafficLog};

pub const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A provider that has changed nothing for this long is taken to have finished its sync.
pub const QUIET: Duration = Duration::from_secs(3);

/// What a provider is tested with.
pub struct Service<'a> {
    pub sandbox: &'a Sandbox,
    pub expectations: &'a Expectations,
    pub redactor: &'a Redactor,
    pub names: RunNames,
}

pub struct ServiceResults {
    /// Those of the scenarios that got a verdict or a reason for having none, and that of `dialect`.
    pub results: Vec<ScenarioResult>,
    /// Sentences about the run as a whole.
    pub remarks: Vec<String>,
}

pub struct Watch<'a> {
    pub service: Service<'a>,
    pub log: TrafficLog,
    pub owners: Owners,
    pub identities: Identities,
    pub findings: FindingLog,
    /// The names of the users and groups that no scenario has, by SCIM id.
    others: BTreeMap<String, String>,
    /// How many requests were about no scenario.
    other_requests: u64,
}

/// The scenarios' users and groups at one moment.
#[derive(Default)]
pub struct Snapshot {
    pub state: Rc<State>,
    /// Accepted ones are among them.
    pub differences: Vec<StateDifference>,
    pub group_name: Option<GroupNamePattern>,
}

impl<'a> Watch<'a> {
    pub fn new(service: Service<'a>, tags: Vec<String>) -> Self {
        Self {
            log: TrafficLog::of(&service.sandbox.journal),
            service,
            owners: Owners::new(tags),
            identities: Identities::default(),
            findings: FindingLog::default(),
            others: BTreeMap::new(),
            other_requests: 0,
        }
    }

    pub fn last_change(&self) -> Option<Instant> {
        self.log.peek(|traffic| traffic.last_change)
    }

    /// Reads, refused writes and writes that change nothing may go on for ever.
    pub fn is_quiet_since(&self, start: Instant) -> bool {
        self.last_change().map_or(start, |change| change.max(start)).elapsed() >= QUIET
    }

    /// Compares the directory with `company`, which was `before` when the round began.
    pub async fn look(
        &mut self,
        company: &Company,
        before: &Company,
    ) -> Result<Snapshot, VerifyError> {
        let Service { sandbox, expectations, .. } = self.service;
        let state = State::read(&sandbox.directory).await?;
        self.assign_owners(&state);
        let is_ours = |id: &str| self.owners.of_id(id).is_some();
        let check = StateCheck::new(company, &state, &self.identities, &expectations.group_name);
        let mut differences = differences::outside_members(&check, |user| !is_ours(&user.id));
        differences.retain(|_| expectations.has_groups);

        let state = Rc::new(state.only(is_ours));
        let requests = self.log.peek(|traffic| traffic.only(|it| it.is_write).requests);
        let check = StateCheck::new(company, &state, &self.identities, &expectations.group_name);
        differences.extend(check.differences(before, &requests, expectations.has_groups));
        differences.sort_by_key(|difference| difference.kind);
        let group_name = differences::naming_pattern(&check);
        Ok(Snapshot { state, differences, group_name })
    }

    /// Returns the round's requests, and counts their findings.
    pub fn end_round(&mut self) -> StepTraffic {
        let traffic = self.log.take();
        let sandbox = self.service.sandbox;
        let notes = sandbox.notes.provisional(&sandbox.settings.levels);
        self.findings.add_round(&traffic.requests, notes, &self.owners);
        let is_of_scenario =
            |it: &&SeenRequest| matches!(self.owners.about(it), About::Scenarios(_));
        self.other_requests +=
            traffic.total - traffic.requests.iter().filter(is_of_scenario).count() as u64;
        traffic
    }

    /// `dialect` has the findings that are about no one scenario. If GHES refused such a request, that
    /// may be why the steps went wrong.
    pub fn verdict(&self, mut played: Playthrough, dialect: &[FindingCount]) -> Status {
        if played.record.symptom().is_some() {
            played.findings.extend(dialect.iter().filter(|it| it.is_denied()).cloned());
        }
        match played.symptom() {
            None => Status::Passed,
            Some(symptom) => Status::Failed(
                explain::failure(&played, symptom, None, self.service.redactor).into(),
            ),
        }
    }

    pub fn results(
        &self,
        mut results: Vec<ScenarioResult>,
        dialect: &[FindingCount],
    ) -> ServiceResults {
        let scenario = Scenario {
            name: "dialect".into(),
            areas: &[],
            about: "No rule is broken across the scenarios, or in a request that is about nobody.",
            steps: Vec::new(),
            kind: ScenarioKind::Written,
        };
        let has_verdict = results.iter().any(|it| !matches!(it.status, Status::Skipped(_)));
        let status = match explain::of_dialect(dialect) {
            Some(failure) => Status::Failed(failure.into()),
            None if has_verdict => Status::Passed,
            None => Status::Skipped(None),
        };
        let tally = Tally { requests: self.other_requests, ..Tally::default() };
        results.push(ScenarioResult { status, tally, ..ScenarioResult::skipped(scenario, None) });
        ServiceResults { results, remarks: self.about_others().into_iter().collect() }
    }

    fn assign_owners(&mut self, state: &State) {
        for UserRecord { id, user, .. } in state.users() {
            let names = [Some(user.user_name.as_str()), user.primary_email()];
            self.assign(id, &user.user_name, names.into_iter().flatten());
        }
        for GroupRecord { id, display_name, .. } in state.groups() {
            self.assign(id, display_name, [display_name.as_str()]);
        }
    }

    fn assign<'n>(&mut self, id: &str, label: &str, names: impl IntoIterator<Item = &'n str>) {
        if self.owners.claim(id, names) {
            self.others.remove(id);
        } else {
            self.others.insert(id.into(), label.into());
        }
    }

    fn about_others(&self) -> Option<String> {
        let mut names: Vec<&String> = self.others.values().collect();
        names.sort();
        let mut sentences = Vec::new();
        if !names.is_empty() {
            sentences.push(format!(
                "The provider also sent users or groups that no scenario has, and they were left alone: {}.",
                quote_some(names)
            ));
        }
        let rules: Vec<&str> = self.findings.of_others.iter().map(|it| it.name()).collect();
        if !rules.is_empty() {
            sentences.push(format!(
                "Writes about somebody outside the scenarios broke these rules, which does not count: {}.",
                rules.join(", ")
            ));
        }
        (!sentences.is_empty()).then(|| one_line(&self.service.redactor.text(&sentences.join(" "))))
    }
}
