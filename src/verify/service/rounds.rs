//! Playing scenarios side by side, with a command that puts each round's company into the provider.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::deadline::Deadline;
use super::markers::Markers;
use super::owners::{About, Owners};
use super::track::Track;
use super::watch::{POLL_INTERVAL, Service, ServiceResults, Snapshot, Watch};
use crate::base::text::counted;
use crate::verify::company::Company;
use crate::verify::connector::{Connector, ConnectorRun, Exit, RunInput};
use crate::verify::differences::StateDifference;
use crate::verify::error::VerifyError;
use crate::verify::fault::{InjectedFault, OUTAGE_SHARE};
use crate::verify::outcome::ScenarioResult;
use crate::verify::scenario::{Area, RUNS_IN_TROUBLE, Scenario, Step, step};
use crate::verify::server_side::{self, remove_faults};
use crate::verify::source;
use crate::verify::step_record::StepRecord;
use crate::verify::tally::Tally;
use crate::verify::traffic::{SeenRequest, StepTraffic};

const NO_LATER_SYNC: &str =
    "It was not checked that a later sync leaves its people and groups as they should be.";

pub struct Rounds<'a, C> {
    command: C,
    input: RunInput<'a>,
    timeout: Duration,
    watch: Watch<'a>,
    tracks: Vec<Track>,
    markers: Markers,
    has_checked_later_sync: bool,
}

/// The round that is being played.
struct Round {
    /// The tracks that take a step in it, by position.
    steps: HashMap<usize, Step>,
    before: Company,
    /// The `userName` of its marker. It needs one if the state is right before it begins.
    marker: Option<String>,
}

impl<'a, C: Connector> Rounds<'a, C> {
    pub fn new(
        service: Service<'a>,
        scenarios: Vec<Scenario>,
        command: C,
        input: RunInput<'a>,
        timeout: Duration,
    ) -> Self {
        let track = |(scenario, number)| Track::new(scenario, service.names.of_scenario(number));
        let tracks: Vec<Track> = scenarios.into_iter().zip(1..).map(track).collect();
        let markers = Markers::new(service.names.of_scenario(0));
        let tags = tracks.iter().map(|it| &it.namespace).chain([&markers.namespace]);
        let watch = Watch::new(service, tags.map(|it| it.tag.clone()).collect());
        Self { command, input, timeout, watch, tracks, markers, has_checked_later_sync: false }
    }

    /// Plays every round, and tells `progress` what happens in sentences.
    pub async fn play(&mut self, progress: impl Fn(String)) -> Result<(), C::Error> {
        let mut number = 0;
        for batch in self.batches() {
            loop {
                let next = |index: &usize| Some((*index, self.tracks[*index].next_step()?.clone()));
                let steps: HashMap<usize, Step> = batch.iter().filter_map(next).collect();
                if steps.is_empty() {
                    break;
                }
                number += 1;
                progress(format!("Round {number}: {}.", self.describe(&steps)));
                self.play_round(steps, &progress).await?;
            }
        }
        if self.tracks.iter().any(Track::is_watched) {
            progress("Last round: checking that one more sync damages nothing.".into());
            self.has_checked_later_sync = self.play_round(HashMap::new(), &progress).await?;
        }
        Ok(())
    }

    /// Returns what is known, even if [`Self::play`] did not come to its end.
    pub fn finish(mut self) -> ServiceResults {
        self.watch.end_round();
        let expectations = self.watch.service.expectations;
        let is_excused = |owner: Option<usize>, rule| match owner.and_then(|it| self.tracks.get(it))
        {
            Some(track) => track.tally.excuses(rule, &track.company, expectations),
            None => Tally::default().excuses(rule, &Company::default(), expectations),
        };
        let answers =
            |index| self.tracks.get(index).is_some_and(|it: &Track| it.next_step().is_none());
        let mut findings = self.watch.findings.sort(is_excused, answers);
        let mut results = Vec::new();
        for (index, mut track) in self.tracks.into_iter().enumerate() {
            if !self.has_checked_later_sync && track.is_watched() {
                track.tally.leave_unchecked(NO_LATER_SYNC.into());
            }
            let own = findings.by_scenario.remove(&index).unwrap_or_default();
            let Some(played) = track.take_playthrough(own) else { continue };
            results.push(ScenarioResult {
                status: self.watch.verdict(played, &findings.dialect),
                scenario: track.scenario,
                tally: track.tally,
                duration: track.duration,
                kept: None,
            });
        }
        self.watch.results(results, &findings.dialect)
    }

    /// Returns the tracks that share their rounds, in order. Size comes last, because its crowds stay.
    fn batches(&self) -> Vec<Vec<usize>> {
        let (mut alone, together): (Vec<usize>, Vec<usize>) =
            (0..self.tracks.len()).partition(|index| self.tracks[*index].plays_alone());
        alone.sort_by_key(|index| self.tracks[*index].is_in(Area::Size));
        [together].into_iter().chain(alone.into_iter().map(|index| vec![index])).collect()
    }

    fn describe(&self, steps: &HashMap<usize, Step>) -> String {
        match Vec::from_iter(steps).as_slice() {
            [(index, step)] => format!("{} ({})", step.what, self.tracks[**index].scenario.name),
            all => format!("a step in each of {}", counted(all.len() as u64, "scenario")),
        }
    }

    /// Returns false if the round had a marker, and the provider did not send them.
    async fn play_round(
        &mut self,
        steps: HashMap<usize, Step>,
        progress: &impl Fn(String),
    ) -> Result<bool, C::Error> {
        let started = Instant::now();
        let round = self.begin(steps).await?;
        let run = self.command.run(&self.input).await?;
        let command_duration = started.elapsed();
        // A provider that sends from within the command may fail with the trouble that it meets.
        let may_fail = matches!(run.exit, Exit::Failed(_)) && round.has_trouble();
        if !matches!(run.exit, Exit::Succeeded) && !may_fail {
            return Err(VerifyError::CommandFailed(run.ending(self.watch.service.redactor)).into());
        }
        let snapshot = self.wait(&round).await?;
        let sandbox = self.watch.service.sandbox;
        remove_faults(sandbox);
        if sandbox.journal.traffic().authorized == 0 {
            return Err(VerifyError::SilentProvider(self.timeout).into());
        }
        let traffic = self.watch.end_round();
        for index in 0..self.tracks.len() {
            if self.tracks[index].is_watched() {
                self.record(index, &round, &snapshot, &traffic, &run);
                if self.tracks[index].has_failed() {
                    progress(format!("{} went wrong.", self.tracks[index].scenario.name));
                }
            }
            let track = &mut self.tracks[index];
            if round.steps.contains_key(&index) {
                track.duration += started.elapsed();
                track.tally.command_duration += command_duration;
            }
            track.withdraw_refused(&snapshot);
        }
        Ok(round.has_marker_in(&snapshot))
    }

    /// Changes the company, and sets the sandbox and the source file up for the round.
    async fn begin(&mut self, steps: HashMap<usize, Step>) -> Result<Round, VerifyError> {
        let Service { sandbox, expectations, .. } = self.watch.service;
        let mut round = Round { steps, before: self.company(), marker: None };
        for (index, step) in &round.steps {
            let track = &mut self.tracks[*index];
            track.apply(&step.edits)?;
            let handle = |written: &str| track.namespace.handle(written);
            server_side::prepare(sandbox, step, &track.company, handle, &mut self.watch.identities)
                .await?;
        }
        let snapshot = self.watch.look(&self.company(), &round.before).await?;
        if self.is_settled(&round, &snapshot) {
            round.marker = self.markers.add();
        }
        source::write(self.input.source, &self.company(), expectations)?;
        Ok(round)
    }

    /// Waits until nothing is left to wait for and the provider is quiet, or until the time is up.
    async fn wait(&mut self, round: &Round) -> Result<Snapshot, VerifyError> {
        let started = Instant::now();
        let has_fault = round.steps.values().any(|step| step.fault.is_some());
        let mut deadline =
            Deadline::after(self.timeout * if has_fault { RUNS_IN_TROUBLE as u32 } else { 1 });
        let has_outage =
            round.steps.values().any(|it| it.fault.is_some_and(InjectedFault::is_outage));
        let company = self.company();
        let mut outage_began = None;
        let mut looked_after = None;
        loop {
            if has_outage && self.watch.log.peek(|it| it.requests.iter().any(|it| it.met_fault)) {
                let began = outage_began.get_or_insert_with(Instant::now);
                if began.elapsed() >= self.timeout / OUTAGE_SHARE {
                    remove_faults(self.watch.service.sandbox);
                }
            }
            let last_change = self.watch.last_change();
            if self.watch.is_quiet_since(started) && looked_after != Some(last_change) {
                let snapshot = self.watch.look(&company, &round.before).await?;
                if self.is_settled(round, &snapshot) && self.watch.last_change() == last_change {
                    return Ok(snapshot);
                }
                looked_after = Some(last_change);
            }
            if deadline.has_passed() {
                let snapshot = self.watch.look(&company, &round.before).await?;
                if !deadline.extend(self.watch.last_change(), &snapshot.differences) {
                    return Ok(snapshot);
                }
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }

    /// Returns true if each scenario is right, or has been harmed, which waiting cannot undo.
    fn is_settled(&self, round: &Round, snapshot: &Snapshot) -> bool {
        let expectations = self.watch.service.expectations;
        let is_settled = |index: usize| {
            let mut differences = self.differences(index, snapshot);
            differences.retain(|it| it.kind.accepted_as(expectations).is_none());
            differences.is_empty() || differences.iter().any(|it| it.request.is_some())
        };
        let mut watched = (0..self.tracks.len()).filter(|index| self.tracks[*index].is_watched());
        round.has_marker_in(snapshot) && watched.all(is_settled)
    }

    /// Returns the differences that a track answers for.
    fn differences(&self, index: usize, snapshot: &Snapshot) -> Vec<StateDifference> {
        let track = &self.tracks[index];
        // Outside the area of groups, a provider that has never created one is taken to have none.
        let checks_groups = track.is_in(Area::Groups)
            || self.watch.identities.has_groups()
            || !snapshot.state.groups().is_empty();
        let is_own = |difference: &&StateDifference| match (&difference.group, &difference.person) {
            (Some(group), _) => checks_groups && track.company.group(group).is_some(),
            (None, Some(person)) => track.company.person(person).is_some(),
            (None, None) => {
                difference.names.iter().any(|it| self.watch.owners.of_identifier(it) == Some(index))
            }
        };
        snapshot.differences.iter().filter(is_own).cloned().collect()
    }

    /// Gives a track its record of the round. One that took no step gets it only if something is wrong.
    fn record(
        &mut self,
        index: usize,
        round: &Round,
        snapshot: &Snapshot,
        traffic: &StepTraffic,
        run: &ConnectorRun,
    ) {
        let expectations = self.watch.service.expectations;
        let differences = self.differences(index, snapshot);
        let later = round.later_step();
        let owners = &self.watch.owners;
        let track = &mut self.tracks[index];
        let differences = track.tally.without_accepted(differences, expectations);
        let is_own = |request: &SeenRequest| matches!(owners.about(request), About::Scenarios(all) if all.contains(&index));
        track.tally.requests += traffic.requests.iter().filter(|it| is_own(it)).count() as u64;
        if differences.is_empty() {
            self.watch.identities.learn(&track.company, &snapshot.state, &expectations.group_name);
        }
        let step = match round.steps.get(&index) {
            Some(step) => step,
            None if differences.is_empty() => return,
            None => {
                track.steps.push(later.clone());
                &later
            }
        };
        let is_idle = step.edits.is_empty() && round.steps.contains_key(&index);
        let traffic = traffic.only(|it| is_own(it) || may_explain(it, &differences, owners));
        if !round.has_marker_in(snapshot) {
            track.tally.leave_unchecked(format!(
                "The provider did not sync in the step \"{}\", so that step checked nothing.",
                step.what
            ));
        }
        track.records.push(StepRecord {
            number: track.records.len() + 1,
            runs: 1,
            // The output of a command that succeeded says nothing about the provider's sync.
            last_run: if let Exit::Succeeded = run.exit {
                ConnectorRun::default()
            } else {
                run.clone()
            },
            last_run_may_fail: differences.is_empty(),
            has_missed_fault: step.fault.is_some()
                && traffic.requests.iter().all(|it| !it.met_fault),
            expects_no_write: is_idle && !track.tally.accepts_writes(&traffic, expectations),
            traffic,
            state: snapshot.state.clone(),
            differences,
            group_name: snapshot.group_name.clone(),
        });
    }

    fn company(&self) -> Company {
        let mut whole = Company::default();
        for part in self.tracks.iter().map(|it| &it.company).chain([&self.markers.company()]) {
            whole.people.extend(part.people.iter().cloned());
            whole.groups.extend(part.groups.iter().cloned());
        }
        whole
    }
}

impl Round {
    /// Returns the step of a scenario that has finished.
    fn later_step(&self) -> Step {
        let what = if self.steps.is_empty() {
            "The provider syncs once more, with no change to these people and groups"
        } else {
            "The provider syncs other scenarios, with no change to these people and groups"
        };
        step(what, &[])
    }

    fn has_trouble(&self) -> bool {
        self.steps.values().any(|step| step.trouble().is_some())
    }

    /// Returns true also if it needs no marker. A provider may sync its groups long after its users,
    /// so one that fills groups at all has to put the marker in theirs.
    fn has_marker_in(&self, Snapshot { state, .. }: &Snapshot) -> bool {
        self.marker.as_ref().is_none_or(|name| {
            state.user_named(name).is_some() && (state.is_in_a_group(name) || !state.has_members())
        })
    }
}

/// A refusal about anybody may have stopped the sync, and a list may have hidden somebody.
fn may_explain(request: &SeenRequest, differences: &[StateDifference], owners: &Owners) -> bool {
    let is_list = request.activity.page.is_some() && request.activity.names.is_empty();
    let may_stop_sync = request.is_write || matches!(owners.about(request), About::Nobody);
    is_list
        || (request.has_failed && may_stop_sync)
        || request.met_fault
        || differences.iter().any(|it| it.request == Some(request.id))
}
