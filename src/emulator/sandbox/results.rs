//! A sandbox's results, gathered from its journal, its notes and its faults.

use std::sync::Arc;

use super::Sandbox;
use crate::emulator::journal::{Exchange, FindingCount, FindingCounts, Traffic};
use crate::emulator::report::{Report, Results};

impl Sandbox {
    /// Returns the count of each rule that was broken since the last reset, notes included.
    pub fn finding_counts(&self) -> Vec<FindingCount> {
        self.with_provisional_notes(self.journal.finding_counts())
    }

    /// Returns the journal's known entries, newest first. Each has its provisional notes among its
    /// findings.
    pub fn requests_with_notes(&self) -> Vec<Arc<Exchange>> {
        let mut journal = self.journal.all_known();
        for note in self.notes.provisional(&self.settings.levels) {
            if let Some(exchange) = journal.iter_mut().find(|it| Some(it.id) == note.request) {
                Arc::make_mut(exchange).findings.push(note.example);
            }
        }
        journal
    }

    pub fn report(&self) -> Report {
        // Holding this lock keeps a reset from moving the results while they are read.
        let before_reset = self.before_reset.lock();
        Report {
            current: self.results(self.journal.finding_counts(), self.journal.traffic()),
            requests: self.journal.total(),
            before_reset: before_reset.clone(),
            in_sandboxes: Results::default(),
        }
    }

    /// Drops the current findings and notes, which a test has seen and expected. Those from before
    /// a reset stay, because they are another test's.
    pub fn acknowledge_findings(&self) {
        self.journal.clear_findings();
        self.notes.acknowledge();
        self.faults.forget_cleared();
    }

    /// Drops all results, as if no request had ever arrived.
    pub fn forget_results(&self) {
        self.acknowledge_findings();
        self.journal.take_counts();
        *self.before_reset.lock() = Results::default();
    }

    /// Moves the current results to those from before a reset, and clears the notes and faults.
    pub(super) fn archive_results(&self) {
        let mut before_reset = self.before_reset.lock();
        let (counts, traffic) = self.journal.take_counts();
        before_reset.merge(self.results(counts, traffic));
        self.notes.clear();
        self.faults.clear();
        self.faults.forget_cleared();
    }

    fn results(&self, counts: FindingCounts, traffic: Traffic) -> Results {
        let counts = self.with_provisional_notes(counts);
        let (notes, findings): (Vec<_>, Vec<_>) =
            counts.into_iter().partition(|counted| counted.example.is_note());
        let by_status = traffic.by_status.into_iter();
        Results {
            findings: findings.into_iter().map(Into::into).collect(),
            notes: notes.into_iter().map(Into::into).collect(),
            unfired_faults: self.faults.unfired(),
            statuses: by_status.map(|(status, count)| (status.to_string(), count)).collect(),
            authorized_requests: traffic.authorized,
        }
    }

    fn with_provisional_notes(&self, mut counts: FindingCounts) -> Vec<FindingCount> {
        for note in self.notes.provisional(&self.settings.levels) {
            counts.add(note);
        }
        counts.into_vec()
    }
}
