//! What a scenario has cost, and what it has let pass.

use std::collections::BTreeMap;
use std::time::Duration;

use super::company::Company;
use super::differences::StateDifference;
use super::expectations::{Expectations, KnownDifference};
use super::traffic::StepTraffic;
use crate::rules::Rule;

/// What adds up over the playthroughs of one scenario.
#[derive(Clone, Default)]
pub struct Tally {
    pub requests: u64,
    pub runs: usize,
    pub command_duration: Duration,
    /// The first example of each known difference that was met.
    pub accepted: BTreeMap<KnownDifference, String>,
    /// Sentences that say what a bound or the connector's habits kept from being checked.
    pub unchecked: Vec<String>,
    pub has_outlasted_outage: bool,
}

impl Tally {
    /// Returns the differences that are not accepted, and remembers the others.
    pub fn without_accepted(
        &mut self,
        mut differences: Vec<StateDifference>,
        expectations: &Expectations,
    ) -> Vec<StateDifference> {
        differences.retain(|difference| {
            let known = difference.kind.accepted_as(expectations);
            known.inspect(|known| self.accept(*known, &difference.message)).is_none()
        });
        differences
    }

    /// Returns true if writes are accepted in a step that changes nothing, and remembers any.
    pub fn accepts_writes(&mut self, traffic: &StepTraffic, expectations: &Expectations) -> bool {
        let is_accepted = expectations.accepts(KnownDifference::NeedlessWrites);
        if is_accepted && traffic.requests.iter().any(|request| request.activity.effect.is_some()) {
            self.accept(
                KnownDifference::NeedlessWrites,
                "Nothing had changed, but the connector wrote.",
            );
        }
        is_accepted
    }

    /// Returns true if it is the source or an accepted difference that breaks the rule.
    pub fn excuses(&self, rule: Rule, company: &Company, expectations: &Expectations) -> bool {
        match rule {
            Rule::SharedEmail => company.has_reused_email(),
            Rule::DeletedAndRecreated => {
                self.accepted.contains_key(&KnownDifference::DeletedLeavers)
            }
            Rule::NeedlessWrites => expectations.accepts(KnownDifference::NeedlessWrites),
            _ => false,
        }
    }

    fn accept(&mut self, difference: KnownDifference, example: &str) {
        self.accepted.entry(difference).or_insert_with(|| example.into());
    }

    pub fn leave_unchecked(&mut self, sentence: String) {
        if !self.unchecked.contains(&sentence) {
            self.unchecked.push(sentence);
        }
    }

    pub fn add(&mut self, more: &Self) {
        self.requests += more.requests;
        self.runs += more.runs;
        self.has_outlasted_outage |= more.has_outlasted_outage;
        self.command_duration += more.command_duration;
        for (difference, example) in &more.accepted {
            self.accept(*difference, example);
        }
        for sentence in &more.unchecked {
            self.leave_unchecked(sentence.clone());
        }
    }
}
