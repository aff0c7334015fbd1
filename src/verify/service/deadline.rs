//! When a round stops waiting for the provider.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::watch::QUIET;
use crate::verify::differences::{DifferenceKey, StateDifference};

/// A provider that is still at work gets this share of the timeout at a time.
const GRACE_SHARE: u32 = 4;

pub struct Deadline {
    at: Instant,
    grace: Duration,
    /// What was wrong when it was last moved.
    wrong: Option<HashSet<DifferenceKey>>,
    /// Each counts as progress only once, so that a provider which goes back and forth is stopped.
    corrected: HashSet<DifferenceKey>,
}

impl Deadline {
    pub fn after(timeout: Duration) -> Self {
        Self {
            at: Instant::now() + timeout,
            grace: QUIET.max(timeout / GRACE_SHARE),
            wrong: None,
            corrected: HashSet::new(),
        }
    }

    pub fn has_passed(&self) -> bool {
        Instant::now() >= self.at
    }

    /// Moves it if the provider is in the middle of a sync that gets somewhere, and returns true if so.
    pub fn extend(&mut self, last_change: Option<Instant>, wrong: &[StateDifference]) -> bool {
        let is_sending = last_change.is_some_and(|change| change.elapsed() < self.grace);
        let wrong: HashSet<DifferenceKey> = wrong.iter().map(StateDifference::key).collect();
        let has_progressed = self.wrong.as_ref().is_none_or(|before| {
            let count = self.corrected.len();
            self.corrected.extend(before.difference(&wrong).cloned());
            self.corrected.len() > count
        });
        self.wrong = Some(wrong);
        self.at = Instant::now() + self.grace;
        is_sending && has_progressed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::differences::DifferenceKind;

    fn missing(people: &str) -> Vec<StateDifference> {
        let difference = |person: char| StateDifference {
            kind: DifferenceKind::NoAccount,
            message: String::new(),
            person: Some(person.into()),
            group: None,
            names: Vec::new(),
            request: None,
        };
        people.chars().map(difference).collect()
    }

    #[test]
    fn it_moves_only_while_the_provider_corrects_something_new() {
        let mut deadline = Deadline::after(Duration::from_secs(3600));
        let moves = ["ab", "bcd", "acd", "bcd"]
            .map(|wrong| deadline.extend(Some(Instant::now()), &missing(wrong)));
        assert_eq!(moves, [true, true, true, false]);
        assert!(!Deadline::after(Duration::ZERO).extend(None, &missing("a")));
    }
}
