//! Two sets of answers, side by side.

use super::answer::{Answers, Difference, Outcome};
use super::probe::Probe;
use super::probes::UNPROBED;
use crate::rules::Rule;

pub struct Comparison<'a> {
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub name: &'a str,
    /// `None` for one that only the recording knows, or that a rule lacks.
    pub(super) probe: Option<&'a Probe>,
    pub rule: Option<Rule>,
    pub server: Outcome,
    pub emulator: Outcome,
    /// The server's value comes first.
    pub differences: Vec<Difference>,
}

impl<'a> Comparison<'a> {
    pub fn new(probes: &'a [Probe], server: &'a Answers, emulator: &Answers) -> Self {
        let find = |answers: &Answers, name| {
            answers.get(name).cloned().unwrap_or(Outcome::skipped("the recording lacks it"))
        };
        let asked = probes.iter().map(|probe| {
            let (server, emulator) = (find(server, probe.name), find(emulator, probe.name));
            let both = server.answer().zip(emulator.answer());
            let differences =
                both.map(|(server, emulator)| server.differences(emulator)).unwrap_or_default();
            Row {
                name: probe.name,
                probe: Some(probe),
                rule: probe.rule(),
                server,
                emulator,
                differences,
            }
        });
        let unasked = |name, rule, server, emulator| Row {
            name,
            probe: None,
            rule,
            server,
            emulator,
            differences: Vec::new(),
        };
        let unprobed = UNPROBED.map(|(rule, why)| {
            unasked(rule.name(), Some(rule), Outcome::skipped(why), Outcome::skipped(why))
        });
        let unknown =
            server.iter().filter(|(name, _)| probes.iter().all(|probe| probe.name != *name));
        let unknown = unknown.map(|(name, it)| {
            unasked(name, None, it.clone(), Outcome::skipped("this release has no such probe"))
        });
        Self { rows: asked.chain(unprobed).chain(unknown).collect() }
    }

    pub fn different(&self) -> impl Iterator<Item = &Row<'a>> {
        self.rows.iter().filter(|row| !row.differences.is_empty())
    }
}

impl Row<'_> {
    pub fn about(&self) -> Option<&'static str> {
        self.probe.map(|probe| probe.about).or(self.rule.map(|rule| rule.info().request))
    }

    /// Why it was skipped, if it was.
    pub fn skipped(&self) -> Option<&str> {
        [&self.server, &self.emulator].into_iter().find_map(|outcome| match outcome {
            Outcome::Skipped { skipped } => Some(skipped.as_str()),
            Outcome::Answered(_) => None,
        })
    }

    pub fn result(&self) -> &'static str {
        match self.skipped() {
            Some(_) => "skipped",
            None if self.differences.is_empty() => "same",
            None => "different",
        }
    }
}
