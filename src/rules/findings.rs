//! What one request did outside GitHub's documented contract.

use std::fmt::Display;

use parking_lot::Mutex;
use serde::Serialize;

use super::level::Level;
use super::levels::Levels;
use super::refusal::Refusal;
use super::table::Rule;

/// One PATCH can break the same rule 100,000 times, and the first few say it all.
pub const KEPT_PER_RULE: usize = 10;

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub rule: Rule,
    pub level: Level,
    /// Where in the request it arose, such as `Operations[2].path`.
    pub location: String,
    pub message: String,
    pub advice: &'static str,
}

/// Collects findings while a request is read. A denied one does not stop the reading, so that a
/// refusal can name everything that is wrong; [`Findings::verdict`] turns them into that refusal.
/// Each step of a request adds to the same list, so it is shared and not passed along.
pub struct Findings {
    levels: Levels,
    found: Mutex<Vec<Finding>>,
}

impl Findings {
    pub fn new(levels: Levels) -> Self {
        Self { levels, found: Mutex::default() }
    }

    /// For input to which rules do not apply.
    pub fn unchecked() -> Self {
        Self::new(Levels::ALLOW_ALL)
    }

    /// An empty list with the same levels, for an attempt that may have to be made again.
    pub fn apart(&self) -> Self {
        Self::new(self.levels)
    }

    pub fn absorb(&self, other: Self) {
        self.found.lock().append(&mut other.found.into_inner());
    }

    /// `problem` continues a sentence that starts with `location`.
    pub fn note(&self, rule: Rule, location: impl Display, problem: impl Display) {
        self.advise(rule, location, problem, rule.info().advice);
    }

    /// For a case in which the rule's own advice would mislead.
    pub fn advise(
        &self,
        rule: Rule,
        location: impl Display,
        problem: impl Display,
        advice: &'static str,
    ) {
        let (level, mut found) = (self.levels.get(rule), self.found.lock());
        let earlier = found.iter().filter(|finding| finding.rule == rule).count();
        if level != Level::Allow && earlier < KEPT_PER_RULE {
            let location = location.to_string();
            let message = format!("{location} {problem}.");
            found.push(Finding { rule, level, location, message, advice });
        }
    }

    pub fn denies(&self, rule: Rule) -> bool {
        self.levels.denies(rule)
    }

    /// Fails if a denied rule was broken. The first such rule decides the status.
    pub fn ensure_none_denied(&self) -> Result<(), Refusal> {
        let found = self.found.lock();
        let denied = Finding::firsts(found.iter().filter(|found| found.level == Level::Deny));
        let Some(first) = denied.first() else { return Ok(()) };
        let explain = |Finding { rule, advice, .. }: &Finding| {
            let found = found.iter().filter(|finding| finding.rule == *rule);
            let messages: Vec<&str> = found.map(|finding| finding.message.as_str()).collect();
            format!("{} {advice} (rule {})", messages.join(" "), rule.name())
        };
        let causes: Vec<String> = denied.iter().copied().map(explain).collect();
        Err(first.rule.info().refusal.because(causes.join(" ")))
    }

    /// Each rule once, in the order in which they were broken.
    pub fn broken_rules(&self) -> Vec<(Rule, Level)> {
        Finding::firsts(self.found.lock().iter())
            .iter()
            .map(|first| (first.rule, first.level))
            .collect()
    }

    pub fn to_vec(&self) -> Vec<Finding> {
        self.found.lock().clone()
    }
}

impl Finding {
    /// The first finding of each rule, in order.
    pub fn firsts<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<&'a Finding> {
        let mut firsts: Vec<&Finding> = Vec::new();
        for finding in findings {
            if firsts.iter().all(|first| first.rule != finding.rule) {
                firsts.push(finding);
            }
        }
        firsts
    }
}
