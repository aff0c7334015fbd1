//! The choice of scenarios by the names and areas of `--only` and `--skip`.

use super::company::Edit;
use super::scenario::{Area, Scenario};
use super::table::SCENARIOS;
use crate::base::text::{nearest, quote};
use crate::model::Platform;

#[derive(Debug, thiserror::Error)]
pub enum SelectionError {
    #[error("{} is neither a scenario nor an area; did you mean {nearest}? --list shows them all", quote(.name))]
    Unknown { name: String, nearest: &'static str },
    #[error("--only and --skip leave no scenario to run on this platform")]
    Empty,
}

pub struct ScenarioSelection {
    only: Vec<&'static str>,
    skip: Vec<&'static str>,
    has_local_accounts: bool,
}

impl ScenarioSelection {
    pub fn new(
        only: &[String],
        skip: &[String],
        platform: &Platform,
    ) -> Result<Self, SelectionError> {
        let selection = Self {
            only: known_names(only)?,
            skip: known_names(skip)?,
            has_local_accounts: platform.has_local_accounts,
        };
        if SCENARIOS.iter().any(|scenario| selection.includes(scenario)) {
            Ok(selection)
        } else {
            Err(SelectionError::Empty)
        }
    }

    pub fn includes(&self, scenario: &Scenario) -> bool {
        let is_named = |names: &[&str]| {
            names.contains(&scenario.name)
                || scenario.areas.iter().any(|area| names.contains(&area.name()))
        };
        let mut edits = scenario.steps.iter().flat_map(|step| step.edits);
        let is_possible =
            self.has_local_accounts || !edits.any(|it| matches!(it, Edit::HasAccount(_)));
        is_possible && (self.only.is_empty() || is_named(&self.only)) && !is_named(&self.skip)
    }

    /// Returns false if the area `groups` is skipped. No source file has groups then.
    pub fn has_groups(&self) -> bool {
        !self.skip.contains(&Area::Groups.name())
    }
}

fn known_names(names: &[String]) -> Result<Vec<&'static str>, SelectionError> {
    let all = || SCENARIOS.iter().map(|it| it.name).chain(Area::ALL.map(Area::name));
    let find = |name: &String| {
        all().find(|known| known.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            let nearest = nearest(name, all()).unwrap_or_default();
            SelectionError::Unknown { name: name.clone(), nearest }
        })
    };
    names.iter().map(find).collect()
}
