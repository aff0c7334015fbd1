//! Putting the probes to one server, and leaving it as it was.

use std::collections::BTreeMap;

use super::answer::{Answers, Outcome};
use super::cleanup::Creation;
use super::observe::{LARGE_PAGE, View, observe};
use super::probe::{Fixture, Probe, Step};
use super::script::Script;
use super::transport::{Endpoint, Failure, Response, Transport};
use crate::base::text::excerpt;
use crate::emulator::journal::redact::REDACTED;

/// How many users the emulator must hold, to answer the probe of the page size.
pub const FILLERS: usize = LARGE_PAGE;
const TRIES: usize = 6;

type Result<T> = std::result::Result<T, Failure>;

pub struct Run<'a> {
    transport: &'a mut dyn Transport,
    endpoint: &'a Endpoint,
    script: Script<'a>,
    /// Each fixture as it is between probes.
    at_rest: BTreeMap<Fixture, View>,
    /// Oldest first.
    creations: Vec<Creation>,
}

/// Makes sure that the URL is a SCIM root which the token opens. Returns the release of GHES.
pub fn preflight(transport: &mut dyn Transport, endpoint: &Endpoint) -> Result<Option<String>> {
    let mut run = Run::new(transport, endpoint);
    let response = run.send(&Step::get("Users?count=1"))?;
    let release = response.header("x-github-enterprise-version");
    let release = release.filter(|it| {
        it.len() < 12
            && it.split('.').map(str::parse::<u16>).all(|it| it.is_ok())
            && it.matches('.').count() < 3
    });
    match response.status {
        200 if response.is_list() => Ok(release.map(Into::into)),
        300..400 => Err(Failure::Redirect(response.status)),
        status => Err(run.refusal(&response).unwrap_or_else(|| {
            let said = run.said(&response);
            Failure::NotScim(format!("{status} and no list{}", said.trim_end_matches('.')))
        })),
    }
}

impl<'a> Run<'a> {
    pub fn new(transport: &'a mut dyn Transport, endpoint: &'a Endpoint) -> Self {
        Self {
            transport,
            endpoint,
            script: Script::new(endpoint),
            at_rest: BTreeMap::new(),
            creations: Vec::new(),
        }
    }

    /// Cleans up however it ends. Also returns what it could not delete.
    pub fn all(
        mut self,
        probes: &[Probe],
        may_write: bool,
        on_probe: &dyn Fn(&str),
    ) -> (Result<Answers>, Vec<String>) {
        let ask = |probe: &Probe| {
            on_probe(probe.name);
            let outcome = match may_write || !probe.needs_writing() {
                true => self.ask(probe)?,
                false => Outcome::skipped("it needs --write"),
            };
            Ok((probe.name.to_owned(), outcome))
        };
        let answers = probes.iter().map(ask).collect();
        self.transport.begin_cleaning();
        for index in (0..self.creations.len()).rev() {
            // One that cannot be deleted is no reason to leave the others.
            let _ = self.delete(index);
        }
        (answers, self.creations.iter().map(Creation::describe).collect())
    }

    fn ask(&mut self, probe: &Probe) -> Result<Outcome> {
        if let Some(missing) = probe.needs().iter().find(|it| !self.script.ids.contains_key(it)) {
            return Ok(Outcome::skipped(format!(
                "the server did not create {}, or lost it",
                missing.name()
            )));
        }
        if self.script.request(&probe.request).is_none() {
            return Ok(Outcome::skipped("the URL has no /api/v3"));
        }
        let (watched, earlier) = (probe.watched(), self.creations.len());
        for fixture in &watched {
            if !self.at_rest.contains_key(fixture) {
                let view = self.read(*fixture)?;
                self.at_rest.insert(*fixture, view);
            }
        }
        let (outcome, after) = self.play(probe, &watched)?;
        match (probe.makes, self.creations.get(earlier).and_then(|made| made.id.clone())) {
            (Some(fixture), Some(id)) => {
                self.script.ids.insert(fixture, id);
                self.at_rest.clear();
            }
            _ => self.delete_from(earlier)?,
        }
        self.put_right(&watched, &after)?;
        Ok(outcome)
    }

    /// Also returns the watched fixtures as it has left them.
    fn play(&mut self, probe: &Probe, watched: &[Fixture]) -> Result<(Outcome, Vec<View>)> {
        for step in &probe.before {
            let response = self.send(step)?;
            if !response.is_success() {
                let why = format!("a {} that it needs first got {}", step.method, response.status);
                return Ok((Outcome::skipped(why), self.read_all(watched)?));
            }
        }
        let before = match probe.before.is_empty() {
            true => watched.iter().filter_map(|it| self.at_rest.get(it).cloned()).collect(),
            false => self.read_all(watched)?,
        };
        let response = self.send(&probe.request)?;
        // A token that has expired, or that may only read, is no difference.
        let is_plain = probe.makes.is_some()
            || response.status == 401
                && probe.request.headers.is_empty()
                && !probe.request.is_irregular()
                && !probe.request.path.starts_with('$');
        if let Some(refusal) = self.refusal(&response).filter(|_| is_plain) {
            return Err(refusal);
        }
        let after = self.read_all(watched)?;
        let views = watched.iter().zip(after.iter().zip(&before));
        let changes = views.flat_map(|(fixture, (after, before))| {
            after.changes(before, *fixture, probe.watch, &self.script)
        });
        Ok((observe(&response, probe.watch, &self.script, changes.collect()), after))
    }

    fn put_right(&mut self, watched: &[Fixture], views: &[View]) -> Result<()> {
        let is_at_rest = |(fixture, view): (&Fixture, &View)| {
            self.at_rest.get(fixture).is_some_and(|it| it.holds_the_same(view))
        };
        if watched.iter().zip(views).all(is_at_rest) {
            self.at_rest.extend(watched.iter().copied().zip(views.iter().cloned()));
            return Ok(());
        }
        for (fixture, view) in watched.iter().zip(views) {
            self.at_rest.remove(fixture);
            let put = Step::put(*fixture);
            if !view.exists() {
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

    fn read(&mut self, fixture: Fixture) -> Result<View> {
        let response = self.send(&Step::get(fixture.path()))?;
        Ok(View::of(&response, &self.script))
    }

    fn read_all(&mut self, fixtures: &[Fixture]) -> Result<Vec<View>> {
        fixtures.iter().map(|fixture| self.read(*fixture)).collect()
    }

    /// Tries again for as long as the server asks for that, and keeps account of each POST.
    fn send(&mut self, step: &Step) -> Result<Response> {
        let request =
            self.script.request(step).ok_or_else(|| Failure::NotScim("no such root".into()))?;
        let (earlier, mut status) = (self.creations.len(), 0);
        for _ in 0..TRIES {
            let creation = (request.method == "POST").then(|| Creation::of(&request));
            // Noted first, since a POST whose answer is lost may well have been stored.
            self.creations.extend(creation.clone());
            let response = self.transport.send(&request)?;
            if let Some(mut creation) = creation.filter(|_| response.status < 500) {
                self.creations.pop();
                creation.id = creation.id_in(&response.json);
                self.creations.extend(response.is_success().then_some(creation));
            }
            if !self.transport.wait_as_asked(&response)? {
                return Ok(response);
            }
            self.delete_from(earlier)?;
            status = response.status;
        }
        Err(Failure::Busy(status))
    }

    /// Newest first.
    fn delete_from(&mut self, first: usize) -> Result<()> {
        (first..self.creations.len()).rev().try_for_each(|index| self.delete(index))
    }

    /// One that stays on the server stays in the list.
    fn delete(&mut self, index: usize) -> Result<()> {
        let Some(creation) = self.creations.get(index).cloned() else { return Ok(()) };
        let ids = match &creation.id {
            Some(id) => Some(vec![id.clone()]),
            None => creation.ids_in(&self.send(&creation.search())?),
        };
        let mut is_gone = ids.is_some();
        for id in ids.unwrap_or_default() {
            let response = self.send(&creation.deletion(&id))?;
            is_gone &= response.is_success() || response.status == 404;
        }
        if is_gone {
            self.creations.remove(index);
        }
        Ok(())
    }

    fn refusal(&self, response: &Response) -> Option<Failure> {
        match response.status {
            401 => Some(Failure::BadToken(self.said(response))),
            403 => Some(Failure::Forbidden(self.said(response))),
            _ => None,
        }
    }

    fn said(&self, response: &Response) -> String {
        let message = response.json["detail"].as_str().or(response.json["message"].as_str());
        let message = message.map(|text| excerpt(&text.replace(&self.endpoint.token, REDACTED)));
        message.map(|message| format!(": {message}")).unwrap_or_default()
    }
}
