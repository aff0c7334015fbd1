//! The results of `verify`, arranged as every format tells them.

use std::collections::BTreeSet;

use super::replay::Replay;
use crate::base::text::{counted, one_line};
use crate::emulator::report::RuleSummary;
use crate::rules::Level;
use crate::verify::{Failure, KnownDifference, ScenarioKind, ScenarioResult, Status};

pub struct VerifyReport<'a> {
    pub results: &'a [ScenarioResult],
    /// Sentences about the run as a whole.
    pub remarks: &'a [String],
    pub accepted: &'a [KnownDifference],
    /// The first seed of `--random`.
    pub random_seed: Option<u64>,
    pub replay: &'a Replay,
}

/// What came of one `--accept`.
pub struct Acceptance<'a> {
    pub difference: KnownDifference,
    pub scenarios: Vec<&'a str>,
    pub example: Option<&'a str>,
}

/// The explanation of one reason, which may have failed several scenarios.
pub struct Explanation<'a> {
    pub scenario: &'a str,
    pub text: String,
}

impl<'a> VerifyReport<'a> {
    pub fn summary(&self) -> String {
        let count = |status| self.results.iter().filter(|it| it.status.name() == status).count();
        ["passed", "failed", "skipped"].map(|it| format!("{} {it}", count(it))).join(", ") + "."
    }

    pub fn were_run(&self) -> impl Iterator<Item = &'a ScenarioResult> {
        self.results.iter().filter(|result| !matches!(result.status, Status::Skipped(_)))
    }

    pub fn acceptances(&self) -> Vec<Acceptance<'a>> {
        let describe = |difference: KnownDifference| {
            let met = self.results.iter().filter_map(|it| {
                Some((it.scenario.name.as_str(), it.tally.accepted.get(&difference)?.as_str()))
            });
            Acceptance {
                difference,
                scenarios: met.clone().map(|(name, _)| name).collect(),
                example: met.map(|(_, example)| example).next(),
            }
        };
        KnownDifference::ALL
            .into_iter()
            .filter(|it| self.accepted.contains(it))
            .map(describe)
            .collect()
    }

    /// Returns a line for everything that limits what the verdict says.
    pub fn caveats(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for Acceptance { difference, scenarios, example } in self.acceptances() {
            let seen = match example {
                Some(example) => format!(
                    ", in {}, such as: {}",
                    counted(scenarios.len() as u64, "scenario"),
                    one_line(example)
                ),
                None if difference == KnownDifference::Groups => ".".into(),
                None => ", but no scenario met it.".into(),
            };
            lines.push(format!("Accepted {}{seen} {}", difference.name(), difference.unchecked()));
        }
        let mut by_sentence: Vec<(&str, Vec<&str>)> = Vec::new();
        for result in self.results {
            for sentence in unchecked(result) {
                match by_sentence.iter_mut().find(|(own, _)| *own == sentence) {
                    Some((_, names)) => names.push(&result.scenario.name),
                    None => by_sentence.push((sentence, vec![&result.scenario.name])),
                }
            }
        }
        lines.extend(
            by_sentence.iter().map(|(sentence, names)| format!("{}: {sentence}", names.join(", "))),
        );
        lines.extend(
            self.random_seed.map(|seed| format!("The histories came from --random-seed {seed}.")),
        );
        lines.extend_from_slice(self.remarks);
        lines
    }

    /// One habit of a connector can fail every scenario, so each reason is told once.
    pub fn explanations(&self) -> Vec<Explanation<'a>> {
        let mut reasons: Vec<Vec<(&ScenarioResult, &Failure)>> = Vec::new();
        for result in self.results {
            let Some(failure) = result.failure() else { continue };
            match reasons
                .iter_mut()
                .find(|alike| alike.iter().any(|(_, own)| own.reason == failure.reason))
            {
                Some(alike) => alike.push((result, failure)),
                None => reasons.push(vec![(result, failure)]),
            }
        }
        let explain = |alike: &Vec<(&'a ScenarioResult, &'a Failure)>| {
            let ((result, failure), others) = alike.split_first()?;
            let mut lines = self.details(result, failure);
            if !others.is_empty() {
                let names: Vec<&str> =
                    others.iter().map(|(it, _)| it.scenario.name.as_str()).collect();
                lines.push(format!(
                    "The same reason fails {}: {}.",
                    counted(names.len() as u64, "other scenario"),
                    names.join(", ")
                ));
            }
            if self.replay(result).is_none() {
                let replay = others.iter().find_map(|(it, _)| self.replay(it));
                lines.extend(replay.map(|command| format!("Replay one of them: {command}")));
            }
            lines.extend(way_past(failure));
            lines.extend(further_flags(failure, others.iter().map(|(_, other)| *other)));
            Some(Explanation { scenario: &result.scenario.name, text: lines.join("\n") + "\n" })
        };
        reasons.iter().filter_map(explain).collect()
    }

    /// Explains one failure by itself.
    pub fn explanation(&self, result: &ScenarioResult, failure: &Failure) -> String {
        let mut lines = self.details(result, failure);
        lines.extend(way_past(failure));
        lines.join("\n") + "\n"
    }

    pub fn replay(&self, result: &ScenarioResult) -> Option<String> {
        match result.scenario.kind {
            ScenarioKind::Generated(seed) => Some(self.replay.command(&result.scenario.name, seed)),
            _ => None,
        }
    }

    fn details(&self, result: &ScenarioResult, failure: &Failure) -> Vec<String> {
        let Failure { step, steps, problems, findings, requests, output, likely_cause, .. } =
            failure;
        let replay = self.replay(result);
        // Nobody can look a generated history up, so all of it is told.
        let first = if replay.is_some() { 1 } else { *step };
        let told = (1..).zip(steps).filter(|(number, _)| (first..=*step).contains(number));
        let mut lines: Vec<String> = told
            .map(|(number, what)| format!("Step {number} of {}: {what}.", steps.len()))
            .collect();
        let rules = findings.iter().map(|it| format!("{} {}", finding_line(it), it.advice));
        for (title, items) in [
            ("What is wrong:", &problems.iter().cloned().chain(rules).collect()),
            ("Requests:", requests),
            ("End of the command's output:", output),
        ] {
            if !items.is_empty() {
                lines.push(title.into());
                lines.extend(items.iter().map(|item| format!("  {item}")));
            }
        }
        lines.push(format!("Likely cause: {likely_cause}"));
        lines.extend(replay.map(|command| format!("Replay: {command}")));
        if let Some(kept) = &result.kept {
            lines.push(format!("Sandbox: {}", kept.sandbox));
            lines.push(format!(
                "Source and state: {}",
                one_line(&kept.folder.path().to_string_lossy())
            ));
        }
        lines
    }
}

/// Returns the sentences that say what a scenario did not check, apart from what was accepted.
pub fn unchecked(result: &ScenarioResult) -> impl Iterator<Item = &str> {
    let reason = if let Status::Skipped(reason) = result.status { reason } else { None };
    reason.into_iter().chain(result.tally.unchecked.iter().map(String::as_str))
}

pub fn headline(failure: &Failure) -> String {
    let of_rule = || failure.findings.first().map(finding_line);
    failure.problems.first().cloned().or_else(of_rule).unwrap_or_default()
}

/// Returns the line that suggests the flags which get past a failure.
fn way_past(Failure { flags, findings, .. }: &Failure) -> Option<String> {
    let is_refused = findings.iter().any(|it| it.level == Level::Deny.name());
    let purpose = if is_refused {
        "GHES would still refuse it, but to see what else fails"
    } else {
        "If you can live with that"
    };
    (!flags.is_empty()).then(|| format!("{purpose}, add: {}", flags.join(" ")))
}

/// Returns the line for the flags that only the `others` need. They get a line of their own, because
/// the report does not show the differences that they accept.
fn further_flags<'f>(shown: &Failure, others: impl Iterator<Item = &'f Failure>) -> Option<String> {
    let flags: BTreeSet<&str> = others
        .flat_map(|it| &it.flags)
        .filter(|it| !shown.flags.contains(it))
        .map(String::as_str)
        .collect();
    (!flags.is_empty()).then(|| {
        let flags = Vec::from_iter(flags).join(" ");
        format!("Run one of the others with --only to see why it suggests: {flags}")
    })
}

fn finding_line(RuleSummary { rule, level, example, .. }: &RuleSummary) -> String {
    one_line(&format!("{rule} ({level}): {}", example.message))
}
