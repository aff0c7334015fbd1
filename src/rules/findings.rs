//! Findings, which record where a request departs from GitHub's documented contract.

use std::fmt::Display;

use parking_lot::Mutex;
use serde::Serialize;

use super::level::Level;
use super::refusal::{Cause, Reason, Refusal};
use super::rule_levels::RuleLevels;
use super::table::Rule;

/// The most findings that one request keeps for each rule. A PATCH can break the same rule 100,000
/// times, and the first few are enough.
pub const KEPT_PER_RULE: usize = 10;

/// One violation of a rule. At the level `note`, it is called a note.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub rule: Rule,
    pub level: Level,
    /// The place in the request that broke the rule, such as `Operations[2].path`.
    pub location: String,
    pub message: String,
    pub advice: &'static str,
    /// The id in the journal of another request that a note's message names.
    #[serde(skip)]
    pub earlier_request: Option<u64>,
}

/// The findings of one request. Breaking a denied rule does not stop the parsing, so that the
/// refusal can list every problem. [`Findings::ensure_none_denied`] builds that refusal.
///
/// Every stage of a request adds to the same list, so it is shared by reference.
pub struct Findings {
    levels: RuleLevels,
    /// True if the request is from a REST or GraphQL client, which needs other words than an
    /// identity provider.
    is_rest: bool,
    found: Mutex<Vec<Finding>>,
}

impl Findings {
    pub fn new(levels: RuleLevels) -> Self {
        Self { levels, is_rest: false, found: Mutex::default() }
    }

    /// Returns a collector for a request to the REST or the GraphQL API.
    pub fn for_rest(levels: RuleLevels) -> Self {
        Self { is_rest: true, ..Self::new(levels) }
    }

    /// Returns a collector that allows everything, for input to which the rules do not apply.
    pub fn unchecked() -> Self {
        Self::new(RuleLevels::ALLOW_ALL)
    }

    /// Returns an empty collector with the same levels, for an attempt that may be retried.
    pub fn empty_copy(&self) -> Self {
        Self { is_rest: self.is_rest, ..Self::new(self.levels) }
    }

    /// Appends the findings of `other`.
    pub fn append(&self, other: Self) {
        self.found.lock().append(&mut other.found.into_inner());
    }

    /// Records that `rule` was broken, unless it is allowed. The message is `location` followed by
    /// `problem`, so the two must form a sentence.
    pub fn record(&self, rule: Rule, location: impl Display, problem: impl Display) {
        let advice = if self.is_rest { rule.rest_advice() } else { rule.info().advice };
        self.advise(rule, location, problem, advice);
    }

    /// Records a finding like [`Findings::record`], for a case where the rule's usual advice would
    /// mislead.
    pub fn advise(
        &self,
        rule: Rule,
        location: impl Display,
        problem: impl Display,
        advice: &'static str,
    ) {
        self.add_with(rule, |level| {
            let location = location.to_string();
            let message = format!("{location} {problem}.");
            Finding { rule, level, location, message, advice, earlier_request: None }
        });
    }

    /// Records that the request as a whole broke `rule`, unless it is allowed.
    pub fn record_for_request(&self, rule: Rule, message: String, earlier_request: Option<u64>) {
        self.add_with(rule, |level| Finding {
            earlier_request,
            ..Finding::of_request(rule, level, message)
        });
    }

    fn add_with(&self, rule: Rule, build: impl FnOnce(Level) -> Finding) {
        let level = self.levels.get(rule);
        let mut found = self.found.lock();
        let earlier = found.iter().filter(|finding| finding.rule == rule).count();
        if level != Level::Allow && earlier < KEPT_PER_RULE {
            found.push(build(level));
        }
    }

    pub fn is_note(&self, rule: Rule) -> bool {
        self.levels.get(rule) == Level::Note
    }

    pub fn denies(&self, rule: Rule) -> bool {
        self.levels.denies(rule)
    }

    /// Fails if a denied rule was broken. The first such rule decides the HTTP status.
    pub fn ensure_none_denied(&self) -> Result<(), Refusal> {
        let found = self.found.lock();
        let denied =
            Finding::first_per_rule(found.iter().filter(|found| found.level == Level::Deny));
        let Some(first) = denied.first() else { return Ok(()) };
        let explain = |Finding { rule, advice, .. }: &Finding| {
            let found = found.iter().filter(|finding| finding.rule == *rule);
            let messages: Vec<&str> = found.map(|finding| finding.message.as_str()).collect();
            format!("{} {advice} (rule {})", messages.join(" "), rule.name())
        };
        let messages: Vec<String> = denied.iter().copied().map(explain).collect();
        let reason = match first.rule.info().refusal {
            // That reason's message blames an identity provider.
            Some(Reason::BreaksSchema) if self.is_rest => Reason::InvalidValue,
            reason => reason.unwrap_or(Reason::InvalidValue),
        };
        Err(reason.because(messages.join(" ")).with_cause(Cause::Rule(first.rule)))
    }

    /// Returns each broken rule once, in the order in which they were first broken. This includes
    /// the rules at the level `note`.
    pub fn broken_rules(&self) -> Vec<(Rule, Level)> {
        Finding::first_per_rule(self.found.lock().iter())
            .iter()
            .map(|first| (first.rule, first.level))
            .collect()
    }

    pub fn to_vec(&self) -> Vec<Finding> {
        self.found.lock().clone()
    }
}

impl Finding {
    /// Returns a finding about a whole request. `message` is one or more full sentences.
    pub fn of_request(rule: Rule, level: Level, message: String) -> Self {
        Self {
            rule,
            level,
            location: "request".into(),
            message,
            advice: rule.info().advice,
            earlier_request: None,
        }
    }

    pub fn is_note(&self) -> bool {
        self.level == Level::Note
    }

    /// Returns the first finding of each rule, in order.
    pub fn first_per_rule<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<&'a Finding> {
        let mut firsts: Vec<&Finding> = Vec::new();
        for finding in findings {
            if firsts.iter().all(|first| first.rule != finding.rule) {
                firsts.push(finding);
            }
        }
        firsts
    }
}
