//! Smaller histories to try in place of one that failed.

use super::describe;
use super::reachable::is_fair;
use crate::model::Platform;
use crate::verify::differences::StateDifference;
use crate::verify::edit::Edit;
use crate::verify::scenario::Step;

type EditsBySteps = Vec<Vec<Edit>>;

pub struct Shrinker<'a> {
    platform: &'a Platform,
    /// The smallest history that is known to fail.
    smallest: EditsBySteps,
    /// The handles of the person and the group that the failure is about.
    suspects: [Option<String>; 2],
    tried: Vec<EditsBySteps>,
}

impl<'a> Shrinker<'a> {
    pub fn new(steps: &[Step], worst: Option<&StateDifference>, platform: &'a Platform) -> Self {
        let suspects = worst.map(|it| [it.person.clone(), it.group.clone()]).unwrap_or_default();
        Self { platform, smallest: edits_of(steps), suspects, tried: Vec::new() }
    }

    /// Takes steps from [`Self::next_try`] that still failed.
    pub fn keep(&mut self, steps: &[Step]) {
        self.smallest = edits_of(steps);
    }

    /// Returns `None` once nothing more can be left out.
    pub fn next_try(&mut self) -> Option<Vec<Step>> {
        for candidate in self.candidates() {
            let steps = describe::steps(&candidate);
            let history = edits_of(&steps);
            if !history.is_empty()
                && history != self.smallest
                && !self.tried.contains(&history)
                && is_fair(&history, self.platform)
            {
                self.tried.push(history);
                return Some(steps);
            }
        }
        None
    }

    /// Lists the cuts, the largest first, since each costs runs of the connector.
    fn candidates(&self) -> Vec<EditsBySteps> {
        let all: Vec<Edit> = self.smallest.concat();
        let [person, group] = self.suspects.each_ref().map(Option::as_deref);
        // The first person never leaves, and so keeps the source from being empty.
        let has_only_suspect = |edit: Edit| {
            edit.person().is_none() || edit.person() == person || Some(&edit) == all.first()
        };
        let is_of_suspect_group = |edit: Edit| edit.group().is_none() || edit.group() == group;
        let mut candidates = vec![
            self.keeping(|edit| has_only_suspect(edit) && is_of_suspect_group(edit)),
            self.keeping(has_only_suspect),
            self.keeping(is_of_suspect_group),
        ];
        for index in 1..self.smallest.len() {
            let mut merged = self.smallest.clone();
            let later = merged.remove(index);
            merged[index - 1].extend(later);
            candidates.push(merged);
        }
        let is_start = |edit: &&Edit| matches!(edit, Edit::Join(..) | Edit::AddGroup(..));
        // Without a person's or a group's first edit, their others are dropped too.
        let (starts, others): (Vec<&Edit>, Vec<&Edit>) = all.iter().partition(is_start);
        for cut in [starts, others] {
            let mut size = cut.len().div_ceil(2);
            while size > 0 {
                candidates.extend(
                    cut.chunks(size).map(|chunk| self.keeping(|edit| !chunk.contains(&&edit))),
                );
                size /= 2;
            }
        }
        candidates
    }

    fn keeping(&self, is_kept: impl Fn(Edit) -> bool) -> EditsBySteps {
        let cut = |edits: &Vec<Edit>| {
            let kept: Vec<Edit> = edits.iter().copied().filter(|edit| is_kept(*edit)).collect();
            // An empty step would claim that the connector must write nothing.
            (edits.is_empty() || !kept.is_empty()).then_some(kept)
        };
        self.smallest.iter().filter_map(cut).collect()
    }
}

fn edits_of(steps: &[Step]) -> EditsBySteps {
    steps.iter().map(|step| step.edits.clone()).collect()
}
