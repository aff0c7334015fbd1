//! The choice of scenarios by `--only`, `--skip` and `--random`.

use super::edit::{Edit, NameStyle};
use super::expectations::KnownDifference;
use super::outcome::ScenarioResult;
use super::scenario::{Area, Scenario, ScenarioKind};
use super::{random, table, tour_table};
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

/// What is being tested, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// A connector that syncs each time that it is run.
    Command,
    /// A provider, with a command that makes the changes in it.
    Service,
    /// A provider, with a person who makes the changes in it.
    Tour,
}

pub struct SelectionFlags<'a> {
    pub target: Target,
    pub only: &'a [String],
    pub skip: &'a [String],
    pub accepted: &'a [KnownDifference],
    /// A history is added for each.
    pub seeds: Vec<u64>,
}

pub enum Choice {
    Run,
    LeftOut,
    /// The sentence says why it is not run.
    Skipped(&'static str),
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
        let mut all = if flags.target == Target::Tour {
            tour_table::lines()
        } else {
            [table::written(), vec![generated("busy-company".into(), FIXED_SEED)]].concat()
        };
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
            let of_service = if flags.target == Target::Service {
                why_not_for_a_service(&scenario, flags.only)
            } else {
                None
            };
            // The tour's other lines are about the people of its first.
            let choice = if flags.target == Target::Tour && index == 0 {
                Choice::Run
            } else if !is_chosen || flags.skip.iter().any(is_named) {
                Choice::LeftOut
            } else if let Some(reason) = of_service {
                Choice::Skipped(reason)
            } else if !platform.has_local_accounts
                && edits.any(|it| matches!(it, Edit::HasAccount(_)))
            {
                Choice::Skipped("The cloud has no local accounts.")
            } else if accepts_groups && scenario.areas.contains(&Area::Groups) {
                Choice::Skipped("It is about groups, which --accept groups leaves unchecked.")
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

    /// Returns a result for each scenario, as if none had been played.
    pub fn not_run(&self) -> Vec<ScenarioResult> {
        let skipped = |(scenario, choice): &(Scenario, Choice)| {
            let reason = if let Choice::Skipped(reason) = choice { Some(*reason) } else { None };
            ScenarioResult::skipped(scenario.clone(), reason)
        };
        self.scenarios.iter().map(skipped).collect()
    }

    pub fn chosen(&self) -> impl Iterator<Item = &Scenario> {
        self.scenarios
            .iter()
            .filter(|(_, choice)| matches!(choice, Choice::Run))
            .map(|(scenario, _)| scenario)
    }
}

fn why_not_for_a_service(scenario: &Scenario, only: &[String]) -> Option<&'static str> {
    let is_asked_for = |name| only.iter().any(|typed| is_name(typed, name));
    let costly = scenario.areas.iter().find(|area| matches!(area, Area::Trouble | Area::Size));
    match scenario.kind {
        ScenarioKind::Generated(_) => Some("Its names are not all in one domain."),
        ScenarioKind::EachRequest => Some("It would take a provider dozens of cycles."),
        ScenarioKind::Isolated => {
            Some("It needs a directory and a state of its own, and a service has only one.")
        }
        _ if costly
            .is_some_and(|area| !is_asked_for(area.name()) && !is_asked_for(&scenario.name)) =>
        {
            Some(
                "With --service, trouble and size take rounds of their own, and run only if --only names them.",
            )
        }
        _ => None,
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
