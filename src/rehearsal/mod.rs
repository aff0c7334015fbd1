//! A prediction of what the first sync would do, and a plan of the renames that should come before
//! it.
//!
//! `sync.rs` finds each person's outcome, and `owners.rs` who each account belongs to. From those,
//! `renames.rs` makes the plan, `advice.rs` finds the problems, and `teams/` predicts the teams.
//! `edited_plan.rs` applies and checks a plan that is given as input.

mod advice;
mod edited_plan;
mod input;
mod owners;
mod problem;
mod renames;
mod report;
mod review;
mod seed;
mod sync;
mod teams;

use crate::config::SandboxSettings;
use advice::Advisor;
use owners::Owners;
use renames::Planner;

pub use edited_plan::apply_plan;
pub use input::{
    ColumnOverride, ExistingAccounts, FileSummary, Groups, InputError, InputField, Link, Options,
    People, PlanRow, SourceFile, read_bytes, read_links, read_plan, read_reviewed, read_teams,
};
pub use problem::{OtherProblem, Problem, ProblemKind, some_of};
pub use report::{
    AccountOutcome, AccountResult, PersonOutcome, PersonResult, RehearsalReport, Rename, TeamResult,
};
pub use review::accept;
pub use seed::{is_own_seed, to_seed};
pub use teams::{LinkError, Teams};

/// Everything that a rehearsal is about.
pub struct Rollout<'a> {
    pub people: &'a People,
    /// With the renames of `plan` applied.
    pub accounts: &'a ExistingAccounts,
    pub plan: &'a [PlanRow],
    pub groups: &'a Groups,
    pub teams: &'a Teams,
    pub files: &'a [&'a FileSummary],
}

/// Simulates the sync and returns the report. Calls `on_person` after each person, for progress.
pub fn rehearse<'a>(
    company: &Rollout<'a>,
    settings: &SandboxSettings,
    on_person: impl Fn(),
) -> RehearsalReport<'a> {
    let Rollout { people, accounts, plan, groups, teams, files } = *company;
    let sync = sync::simulate(&people.list, accounts, settings, on_person);
    let owners = Owners::new(&sync, accounts);
    let knows_everybody = people.summary.gaps.is_empty();
    let renames = Planner { sync: &sync, accounts, owners: &owners, knows_everybody }.plan();
    let advisor = Advisor { sync: &sync, accounts, owners: &owners, renames: &renames };

    let mut other_problems = Vec::from_iter(files.iter().copied().flat_map(problem::of_file));
    other_problems.extend(edited_plan::check_rows(plan, &sync));
    other_problems.extend(advisor.unchecked_adoptions());
    let mut prediction = teams.predict(groups, &sync);
    other_problems.append(&mut prediction.problems);
    RehearsalReport {
        people: sync.people.iter().map(|person| advisor.person_result(person)).collect(),
        accounts: (0..accounts.users.len()).map(|index| advisor.account_result(index)).collect(),
        teams: prediction.teams,
        organizations: prediction.organizations,
        other_problems,
        remarks: prediction.remarks,
        plan: renames.safe,
        decisions: renames.undecided,
    }
}
