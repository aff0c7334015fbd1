//! What one request did outside GitHub's documented contract.

use std::fmt::Display;

use serde::Serialize;

use super::{Error, Level, Levels, Rule};

/// One PATCH can break the same rule 100,000 times, and the first few say it all.
const KEPT_PER_RULE: usize = 10;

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
pub struct Findings<'a> {
    levels: &'a Levels,
    found: Vec<Finding>,
}

impl<'a> Findings<'a> {
    pub fn new(levels: &'a Levels) -> Self {
        Self { levels, found: Vec::new() }
    }

    /// `problem` continues a sentence that starts with `location`.
    pub fn note(&mut self, rule: Rule, location: impl Display, problem: impl Display) {
        let level = self.levels.get(rule);
        let earlier = self.found.iter().filter(|finding| finding.rule == rule).count();
        if level != Level::Allow && earlier < KEPT_PER_RULE {
            let location = location.to_string();
            let message = format!("{location} {problem}.");
            self.found.push(Finding { rule, level, location, message, advice: rule.info().advice });
        }
    }

    /// Fails if a denied rule was broken. The first such rule decides the status.
    pub fn verdict(&self) -> Result<(), Error> {
        let denied = Finding::firsts(self.found.iter().filter(|found| found.level == Level::Deny));
        let Some(first) = denied.first() else { return Ok(()) };
        let explain = |Finding { rule, .. }: &Finding| {
            let found = self.found.iter().filter(|finding| finding.rule == *rule);
            let messages: Vec<&str> = found.map(|finding| finding.message.as_str()).collect();
            format!("{} {} (rule {})", messages.join(" "), rule.info().advice, rule.name())
        };
        Err(first
            .rule
            .info()
            .refusal
            .because(denied.iter().copied().map(explain).collect::<Vec<_>>().join(" ")))
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.found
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
