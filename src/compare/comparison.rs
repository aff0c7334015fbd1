//! The server's answers against the emulator's, probe by probe.

use super::answer::{Answers, Difference, ProbeOutcome};
use super::catalog::UNPROBED;
use super::probe::Probe;
use crate::rules::Rule;

pub struct Comparison<'a> {
    pub rows: Vec<ComparisonRow<'a>>,
}

pub struct ComparisonRow<'a> {
    pub name: &'a str,
    /// `None` for a rule without a probe, or for a probe that only the recording has.
    pub(super) probe: Option<&'a Probe>,
    pub rule: Option<Rule>,
    pub server: ProbeOutcome,
    pub emulator: ProbeOutcome,
    /// Each has the server's value first.
    pub differences: Vec<Difference>,
}

impl<'a> Comparison<'a> {
    pub fn new(probes: &'a [Probe], server: &'a Answers, emulator: &Answers) -> Self {
        let find = |answers: &Answers, name| {
            answers
                .get(name)
                .cloned()
                .unwrap_or(ProbeOutcome::skipped("the recording does not include it"))
        };
        let asked = probes.iter().map(|probe| {
            let server = find(server, probe.name);
            let emulator = find(emulator, probe.name);
            let both = server.answer().zip(emulator.answer());
            let differences =
                both.map(|(server, emulator)| server.differences(emulator)).unwrap_or_default();
            ComparisonRow {
                name: probe.name,
                probe: Some(probe),
                rule: probe.rule(),
                server,
                emulator,
                differences,
            }
        });
        let unasked = |name, rule, server, emulator| ComparisonRow {
            name,
            probe: None,
            rule,
            server,
            emulator,
            differences: Vec::new(),
        };
        let unprobed = UNPROBED.map(|(rule, why)| {
            unasked(rule.name(), Some(rule), ProbeOutcome::skipped(why), ProbeOutcome::skipped(why))
        });
        let unknown =
            server.iter().filter(|(name, _)| probes.iter().all(|probe| probe.name != *name));
        let unknown = unknown.map(|(name, it)| {
            unasked(name, None, it.clone(), ProbeOutcome::skipped("this release has no such probe"))
        });
        Self { rows: asked.chain(unprobed).chain(unknown).collect() }
    }

    pub fn different(&self) -> impl Iterator<Item = &ComparisonRow<'a>> {
        self.rows.iter().filter(|row| !row.differences.is_empty())
    }
}

impl ComparisonRow<'_> {
    pub fn about(&self) -> Option<&'static str> {
        self.probe.map(|probe| probe.about).or(self.rule.map(|rule| rule.info().request))
    }

    /// Returns the reason why the probe was skipped, if it was.
    pub fn skipped(&self) -> Option<&str> {
        [&self.server, &self.emulator].into_iter().find_map(|outcome| match outcome {
            ProbeOutcome::Skipped { skipped } => Some(skipped.as_str()),
            ProbeOutcome::Answered(_) => None,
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
