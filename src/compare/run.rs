//! Running the probes against one server, and deleting what they created.

use std::collections::BTreeMap;

use super::answer::{Answers, ProbeOutcome};
use super::cleanup::CreatedResource;
use super::observe::{FixtureState, LARGE_PAGE, observe};
use super::probe::{Fixture, Probe, ProbeStep};
use super::script::Script;
use super::transport::{CompareError, Endpoint, ProbeResponse, Transport};
use crate::base::secrets::REDACTED;
use crate::base::text::excerpt;

/// The number of users that the emulator must hold to answer the probe `page-size`.
pub const FILLER_USERS: usize = LARGE_PAGE;
const MAX_ATTEMPTS: usize = 6;

type Result<T> = std::result::Result<T, CompareError>;

/// One pass of the probes over one server.
pub struct Run<'a> {
    transport: &'a mut dyn Transport,
    endpoint: &'a Endpoint,
    script: Script<'a>,
    /// The cached state of each fixture between probes.
    baselines: BTreeMap<Fixture, FixtureState>,
    /// The resources that still have to be deleted, oldest first.
    created: Vec<CreatedResource>,
    /// How many updates and deletions were sent again although the server may have carried them
    /// out.
    repeated_writes: usize,
}

pub struct RunResult {
    pub answers: Result<Answers>,
    /// A description of each resource that could not be deleted.
    pub leftovers: Vec<String>,
}

/// Checks that the URL is a SCIM root and that it accepts the token. Returns the version of GHES.
pub fn preflight(transport: &mut dyn Transport, endpoint: &Endpoint) -> Result<Option<String>> {
    let mut run = Run::new(transport, endpoint);
    let response = run.send(&ProbeStep::get("Users?count=1"))?;
    let release = response.header("x-github-enterprise-version");
    let release = release.filter(|it| {
        it.len() < 12
            && it.split('.').map(str::parse::<u16>).all(|it| it.is_ok())
            && it.matches('.').count() < 3
    });
    match response.status {
        200 if response.is_list() => Ok(release.map(Into::into)),
        300..400 => Err(CompareError::Redirect(response.status)),
        status => Err(run.refusal(&response).unwrap_or_else(|| {
            let message = run.error_message(&response);
            CompareError::NotScim(format!("{status} and no list{}", message.trim_end_matches('.')))
        })),
    }
}

impl<'a> Run<'a> {
    pub fn new(transport: &'a mut dyn Transport, endpoint: &'a Endpoint) -> Self {
        Self {
            transport,
            endpoint,
            script: Script::new(endpoint),
            baselines: BTreeMap::new(),
            created: Vec::new(),
            repeated_writes: 0,
        }
    }

    /// Runs the probes, and then cleans up even if they failed.
    pub fn all(mut self, probes: &[Probe], may_write: bool, on_probe: &dyn Fn(&str)) -> RunResult {
        let ask = |probe: &Probe| {
            on_probe(probe.name);
            let outcome = if may_write || !probe.needs_writing() {
                self.ask(probe)?
            } else {
                ProbeOutcome::skipped("it needs --write")
            };
            Ok((probe.name.to_owned(), outcome))
        };
        let answers = probes.iter().map(ask).collect();
        self.transport.ignore_first_interrupt();
        for index in (0..self.created.len()).rev() {
            // If one resource cannot be deleted, the others should still be.
            let _ = self.delete(index);
        }
        RunResult {
            answers,
            leftovers: self.created.iter().map(CreatedResource::describe).collect(),
        }
    }

    fn ask(&mut self, probe: &Probe) -> Result<ProbeOutcome> {
        if let Some(missing) = probe.needs().iter().find(|it| !self.script.ids.contains_key(it)) {
            return Ok(ProbeOutcome::skipped(format!(
                "the server did not create {}, or lost it",
                missing.name()
            )));
        }
        if self.script.request(&probe.request).is_none() {
            return Ok(ProbeOutcome::skipped("the URL has no /api/v3"));
        }
        let watched = probe.watched();
        let earlier = self.created.len();
        for fixture in &watched {
            if !self.baselines.contains_key(fixture) {
                let state = self.read(*fixture)?;
                self.baselines.insert(*fixture, state);
            }
        }
        let (outcome, after) = self.execute(probe, &watched)?;
        match (probe.makes, self.created.get(earlier).and_then(|made| made.id.clone())) {
            (Some(fixture), Some(id)) => {
                self.script.ids.insert(fixture, id);
                self.baselines.clear();
            }
            _ => self.delete_from(earlier)?,
        }
        self.restore(&watched, &after)?;
        Ok(outcome)
    }

    /// Sends a probe's requests. Returns its outcome, and the state of the watched fixtures
    /// afterwards.
    fn execute(
        &mut self,
        probe: &Probe,
        watched: &[Fixture],
    ) -> Result<(ProbeOutcome, Vec<FixtureState>)> {
        for step in &probe.before {
            let response = self.send(step)?;
            if !response.is_success() {
                let why = format!(
                    "a {} request that prepares for it got {}",
                    step.method, response.status
                );
                return Ok((ProbeOutcome::skipped(why), self.read_all(watched)?));
            }
        }
        let before = if probe.before.is_empty() {
            watched.iter().filter_map(|it| self.baselines.get(it).cloned()).collect()
        } else {
            self.read_all(watched)?
        };
        let repeated_before = self.repeated_writes;
        let response = match self.send(&probe.request) {
            // A proxy may never pass such a request on, while it passes all others.
            Err(CompareError::Busy(status @ 500..)) if probe.request.is_irregular() => {
                let why = format!("a proxy answers its irregular request with {status}");
                return Ok((ProbeOutcome::skipped(why), self.read_all(watched)?));
            }
            outcome => outcome?,
        };
        // An expired or read-only token stops the run, and is not reported as a difference.
        let is_plain = probe.makes.is_some()
            || response.status == 401
                && probe.request.headers.is_empty()
                && !probe.request.is_irregular()
                && !probe.request.path.starts_with('$');
        if is_plain && let Some(refusal) = self.refusal(&response) {
            return Err(refusal);
        }
        let after = self.read_all(watched)?;
        if self.repeated_writes > repeated_before {
            let why = "its request got a 5xx, but may have been carried out; run compare again";
            return Ok((ProbeOutcome::skipped(why), after));
        }
        // Without the enterprise's slug we send a made-up one, and a refusal may be about that.
        if probe.request.names_enterprise()
            && self.endpoint.enterprise.is_none()
            && !response.is_success()
        {
            let why = "it needs your enterprise's slug; give that with --enterprise";
            return Ok((ProbeOutcome::skipped(why), after));
        }
        let states = watched.iter().zip(after.iter().zip(&before));
        let changes = states.flat_map(|(fixture, (after, before))| {
            after.changes(before, *fixture, probe.watch, &self.script)
        });
        Ok((observe(&response, probe.watch, &self.script, changes.collect()), after))
    }

    /// Restores the watched fixtures to their baseline, if the probe changed any.
    fn restore(&mut self, watched: &[Fixture], states: &[FixtureState]) -> Result<()> {
        let is_at_baseline = |(fixture, state): (&Fixture, &FixtureState)| {
            self.baselines.get(fixture).is_some_and(|it| it.has_same_attributes(state))
        };
        if watched.iter().zip(states).all(is_at_baseline) {
            self.baselines.extend(watched.iter().copied().zip(states.iter().cloned()));
            return Ok(());
        }
        for (fixture, state) in watched.iter().zip(states) {
            self.baselines.remove(fixture);
            let put = ProbeStep::put(*fixture);
            if !state.exists() {
                self.script.ids.remove(fixture);
            } else if Fixture::ALL
                .iter()
                .all(|it| !put.names(*it) || self.script.ids.contains_key(it))
            {
                self.send(&put)?;
            }
        }
        Ok(())
    }

    fn read(&mut self, fixture: Fixture) -> Result<FixtureState> {
        let response = self.send(&ProbeStep::get(fixture.path()))?;
        Ok(FixtureState::of(&response, &self.script))
    }

    fn read_all(&mut self, fixtures: &[Fixture]) -> Result<Vec<FixtureState>> {
        fixtures.iter().map(|fixture| self.read(*fixture)).collect()
    }

    /// Sends a request, and retries a few times if the server asks for that. Each POST is tracked
    /// for cleanup.
    fn send(&mut self, step: &ProbeStep) -> Result<ProbeResponse> {
        let request = self
            .script
            .request(step)
            .ok_or_else(|| CompareError::NotScim("no such root".into()))?;
        let earlier = self.created.len();
        let mut status = 0;
        for _ in 0..MAX_ATTEMPTS {
            let resource = (request.method == "POST").then(|| CreatedResource::of(&request));
            // It is tracked before it is sent, because the server may store a POST whose response
            // is lost.
            self.created.extend(resource.clone());
            let response = self.transport.send(&request)?;
            if response.status < 500
                && let Some(mut resource) = resource
            {
                self.created.pop();
                resource.id = resource.id_in(&response.json);
                self.created.extend(response.is_success().then_some(resource));
            }
            if !self.transport.wait_for_retry(&response)? {
                return Ok(response);
            }
            self.delete_from(earlier)?;
            status = response.status;
            if status >= 500 && matches!(request.method, "PUT" | "PATCH" | "DELETE") {
                self.repeated_writes += 1;
            }
        }
        Err(CompareError::Busy(status))
    }

    /// Deletes the created resources from index `first` onwards, newest first.
    fn delete_from(&mut self, first: usize) -> Result<()> {
        (first..self.created.len()).rev().try_for_each(|index| self.delete(index))
    }

    /// Deletes one created resource. If it remains on the server, it also remains in the list.
    fn delete(&mut self, index: usize) -> Result<()> {
        let Some(resource) = self.created.get(index).cloned() else { return Ok(()) };
        let ids = match &resource.id {
            Some(id) => Some(vec![id.clone()]),
            None => resource.ids_in(&self.send(&resource.search())?),
        };
        let mut is_gone = ids.is_some();
        for id in ids.unwrap_or_default() {
            let response = self.send(&resource.deletion(&id))?;
            is_gone &= response.is_success() || response.status == 404;
        }
        if is_gone {
            self.created.remove(index);
        }
        Ok(())
    }

    fn refusal(&self, response: &ProbeResponse) -> Option<CompareError> {
        match response.status {
            401 => Some(CompareError::BadToken(self.error_message(response))),
            403 => Some(CompareError::Forbidden(self.error_message(response))),
            _ => None,
        }
    }

    /// Returns the server's error message after a colon, with the token redacted. It is empty if
    /// there is no message.
    fn error_message(&self, response: &ProbeResponse) -> String {
        let message = response.json["detail"].as_str().or(response.json["message"].as_str());
        let message = message.map(|text| excerpt(&text.replace(&self.endpoint.token, REDACTED)));
        message.map(|message| format!(": {message}")).unwrap_or_default()
    }
}
