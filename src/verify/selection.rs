//! The choice of scenarios by `--only`, `--skip` and `--random`.

use super::edit::{Edit, NameStyle};
use super::expectations::KnownDifference;
use super::scenario::{Area, Scenario, ScenarioKind};
use super::{random, table};
use crate::base::text::{nearest, quote};
use crate::model::Platform;

/// The seed of the one history that is always played. It has every kind of change.
const FIXED_SEED: u64 = 58;

#[derive(Debug, thiserror::Error)]
pub enum SelectionError {
    #[error("{} is neither a scenario nor an area; did you mean {nearest}? --list shows them all", quote(.name))]
    Unknown { name: String, nearest: String },
    #[error("these flags leave no scenario to run on this platform")]
    Empty,
    #[error("--random has no effect with --skip random")]
    RandomSkipped,
    #[error(
        "--accept groups keeps the groups in the source, and --skip groups takes them out; choose one"
    )]
    GroupsBothWays,
}

pub struct SelectionFlags<'a> {
    pub only: &'a [String],
    pub skip: &'a [String],
    pub accepted: &'a [KnownDifference],
    /// A history is added for each.
    pub seeds: Vec<u64>,
}

pub enum Choice {
    Run,
    LeftOut,
    /// The sentence says why it would check nothing.
    Pointless(&'static str),
}

pub struct ScenarioSelection {
    pub scenarios: Vec<(Scenario, Choice)>,
    /// False if the area `groups` is skipped. No source file has groups then.
    pub has_groups: bool,
}

impl ScenarioSelection {
    pub fn new(flags: &SelectionFlags, platform: &Platform) -> Result<Self, SelectionError> {
        let skips = |area: Area| flags.skip.iter().any(|name| is_name(name, area.name()));
        let accepts_groups = flags.accepted.contains(&KnownDifference::Groups);
        if skips(Area::Random) && !flags.seeds.is_empty() {
            return Err(SelectionError::RandomSkipped);
        }
        if skips(Area::Groups) && accepts_groups {
            return Err(SelectionError::GroupsBothWays);
        }
        let is_wanted = |edit: Edit| match edit {
            Edit::SetAdmin(..) => !skips(Area::Roles),
            Edit::Refused(_) | Edit::RestyleUserName(_, NameStyle::TooLong) => {
                !skips(Area::Trouble)
            }
            _ => edit.group().is_none() || !skips(Area::Groups),
        };
        let generated = |name: String, seed| Scenario {
            name,
            areas: &[Area::Random],
            about: "Several changes at once, among people with every kind of name, all arrive.",
            steps: random::history(seed, platform, is_wanted),
            kind: ScenarioKind::Generated(seed),
        };
        let mut all = table::written();
        all.push(generated("busy-company".into(), FIXED_SEED));
        let usual = all.len();
        all.extend(flags.seeds.iter().map(|seed| generated(random_name(*seed), *seed)));
        check_names(flags.only.iter().chain(flags.skip), &all)?;

        let choose = |(index, scenario): (usize, Scenario)| {
            let is_named = |name: &String| {
                is_name(name, &scenario.name)
                    || scenario.areas.iter().any(|area| is_name(name, area.name()))
            };
            let mut edits = scenario.steps.iter().flat_map(|step| &step.edits);
            let is_chosen =
                flags.only.is_empty() || flags.only.iter().any(is_named) || index >= usual;
            let choice = if !is_chosen || flags.skip.iter().any(is_named) {
                Choice::LeftOut
            } else if !platform.has_local_accounts
                && edits.any(|it| matches!(it, Edit::HasAccount(_)))
            {
                Choice::Pointless("The cloud has no local accounts.")
            } else if accepts_groups && scenario.areas.contains(&Area::Groups) {
                Choice::Pointless("It is about groups, which --accept groups leaves unchecked.")
            } else {
                Choice::Run
            };
            (scenario, choice)
        };
        let selection = Self {
            scenarios: all.into_iter().enumerate().map(choose).collect(),
            has_groups: !skips(Area::Groups),
        };
        if selection.chosen().next().is_some() { Ok(selection) } else { Err(SelectionError::Empty) }
    }

    pub fn chosen(&self) -> impl Iterator<Item = &Scenario> {
        self.scenarios
            .iter()
            .filter(|(_, choice)| matches!(choice, Choice::Run))
            .map(|(scenario, _)| scenario)
    }
}

pub fn random_name(seed: u64) -> String {
    format!("random-{seed}")
}

fn is_name(typed: &str, name: &str) -> bool {
    typed.trim().eq_ignore_ascii_case(name)
}

fn check_names<'a>(
    mut typed: impl Iterator<Item = &'a String>,
    scenarios: &[Scenario],
) -> Result<(), SelectionError> {
    let names = scenarios.iter().map(|it| it.name.as_str()).chain(Area::ALL.map(Area::name));
    match typed.find(|typed| !names.clone().any(|name| is_name(typed, name))) {
        Some(name) => Err(SelectionError::Unknown {
            name: name.clone(),
            nearest: nearest(name, names).unwrap_or_default().into(),
        }),
        None => Ok(()),
    }
}
