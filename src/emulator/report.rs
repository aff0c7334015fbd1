//! The report of what a server's traffic left behind. It is the body of `GET /_emulator/findings`,
//! which the server writes and the command `report` reads.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::journal::FindingCount;

/// Results list at most this many faults, since they add up over all resets and sandboxes.
const MAX_UNFIRED_FAULTS: usize = 100;

/// The results of one directory, and those that are no longer or not at all its own.
#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// The results since the last reset.
    #[serde(flatten)]
    pub current: Results,
    /// The number of requests since the journal was last emptied.
    pub requests: u64,
    #[serde(default)]
    pub before_reset: Results,
    /// The results of all sandboxes, including those that were deleted or have expired.
    #[serde(default)]
    pub in_sandboxes: Results,
}

/// What some traffic left behind. A server of an older release sends only `findings`.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Results {
    pub findings: Vec<RuleSummary>,
    #[serde(default)]
    pub notes: Vec<RuleSummary>,
    #[serde(default)]
    pub unfired_faults: Vec<UnfiredFault>,
    /// The number of replies with each status. The status 0 is a dropped connection.
    #[serde(default)]
    pub statuses: BTreeMap<String, u64>,
    /// The number of requests that reached an API with a token that it accepts.
    #[serde(default)]
    pub authorized_requests: u64,
}

/// How many requests broke a rule, with the latest of them.
#[derive(Clone, Deserialize, Serialize)]
pub struct RuleSummary {
    pub rule: String,
    pub level: String,
    pub count: u64,
    pub description: String,
    pub advice: String,
    pub evidence: String,
    pub example: Example,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Example {
    pub method: String,
    pub path: String,
    pub location: String,
    pub message: String,
    /// The request's id in the journal.
    #[serde(default)]
    pub request: Option<u64>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct UnfiredFault {
    pub id: u64,
    pub description: String,
}

impl Report {
    /// Adds the report of another replica.
    pub fn merge(&mut self, other: Self) {
        self.current.merge(other.current);
        self.requests = self.requests.saturating_add(other.requests);
        self.before_reset.merge(other.before_reset);
        self.in_sandboxes.merge(other.in_sandboxes);
    }

    /// A plain report fails only on the current findings. A strict one fails on any problem, and if
    /// nothing was tested.
    pub fn passes(&self, is_strict: bool) -> bool {
        if is_strict {
            let total = self.total();
            !total.has_problems() && total.authorized_requests > 0
        } else {
            self.current.findings.is_empty()
        }
    }

    /// Returns all of the report's results as one.
    pub fn total(&self) -> Results {
        let mut total = self.before_reset.clone();
        total.merge(self.in_sandboxes.clone());
        total.merge(self.current.clone());
        total
    }
}

impl Results {
    /// Adds later results. Their examples replace the earlier ones.
    pub fn merge(&mut self, later: Self) {
        merge_summaries(&mut self.findings, later.findings);
        merge_summaries(&mut self.notes, later.notes);
        self.unfired_faults.extend(later.unfired_faults);
        self.unfired_faults.truncate(MAX_UNFIRED_FAULTS);
        for (status, count) in later.statuses {
            let total = self.statuses.entry(status).or_default();
            *total = total.saturating_add(count);
        }
        self.authorized_requests =
            self.authorized_requests.saturating_add(later.authorized_requests);
    }

    pub fn request_count(&self) -> u64 {
        self.statuses.values().fold(0, |sum, count| sum.saturating_add(*count))
    }

    /// Returns true if there is a finding, a note or a fault that never fired.
    pub fn has_problems(&self) -> bool {
        !(self.findings.is_empty() && self.notes.is_empty() && self.unfired_faults.is_empty())
    }
}

fn merge_summaries(summaries: &mut Vec<RuleSummary>, later: Vec<RuleSummary>) {
    for summary in later {
        match summaries.iter_mut().find(|earlier| earlier.rule == summary.rule) {
            Some(earlier) => {
                *earlier =
                    RuleSummary { count: earlier.count.saturating_add(summary.count), ..summary };
            }
            None => summaries.push(summary),
        }
    }
}

impl From<FindingCount> for RuleSummary {
    fn from(FindingCount { count, example, method, path, request }: FindingCount) -> Self {
        let rule = example.rule;
        Self {
            rule: rule.name().into(),
            level: example.level.name().into(),
            count,
            description: rule.description(),
            advice: example.advice.into(),
            evidence: rule.info().evidence.into(),
            example: Example {
                method,
                path,
                location: example.location,
                message: example.message,
                request,
            },
        }
    }
}
