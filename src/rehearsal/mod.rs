//! A prediction of what the first sync would do, and a plan of the renames that should come before
//! it.
//!
//! `sync.rs` finds each person's outcome, and `owners.rs` who each account belongs to. From those,
//! `renames.rs` makes the plan, `advice.rs` finds the problems, and `teams/` predicts the teams.
//! `edited_plan.rs` applies and checks a plan that is given as input.

mod advice;
mod changes;
mod edited_plan;
mod input;
mod owners;
mod problem;
mod renames;
mod report;
mod review;
mod seed;
mod stated_owners;
mod sync;
mod teams;

use crate::config::SandboxSettings;
use advice::Advisor;
use owners::Owners;
use renames::Planner;

pub use changes::{Changes, read_changes};
pub use edited_plan::apply_plan;
pub use input::{
    ColumnOverride, ExistingAccounts, FileSummary, Groups, InputError, InputField, Link, Options,
    OwnerRow, People, PlanRow, SourceFile, TeamRow, escape_cell, escape_formulas, read_bytes,
    read_links, read_owners, read_plan, read_reviewed, read_teams,
};
pub use problem::{OtherProblem, Problem, ProblemKind, some_of};
pub use report::{
    AccountOutcome, AccountResult, PersonOutcome, PersonResult, RehearsalReport, Rename,
    SuggestedLink, TeamResult,
};
pub use review::accept;
pub use seed::{is_own_seed, to_seed};
pub use teams::{LinkError, Teams};

/// Everything that a rehearsal is about.
#[derive(Clone, Copy)]
pub struct Rollout<'a> {
    pub people: &'a People,
    /// With the renames of `plan` applied.
    pub accounts: &'a ExistingAccounts,
    pub plan: &'a [PlanRow],
    pub owners: &'a [OwnerRow],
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
    let Rollout { people, accounts, plan, owners, groups, teams, files } = *company;
    let sync = sync::simulate(&people.list, accounts, settings, on_person);
    let (stated, owner_problems) = stated_owners::resolve(owners, people, accounts);
    let owners = Owners::new(&sync, accounts, stated);
    let renames = Planner { sync: &sync, people, accounts, owners: &owners }.plan();
    let advisor = Advisor { sync: &sync, accounts, owners: &owners, renames: &renames };

    let mut other_problems = Vec::from_iter(files.iter().copied().flat_map(problem::of_file));
    other_problems.extend(edited_plan::check_rows(plan, &sync));
    other_problems.extend(owner_problems);
    other_problems.extend(advisor.unchecked_adoptions());
    other_problems.extend(advisor.dormant_adoptions());
    let mut prediction = teams::predict(teams, groups, &sync);
    other_problems.append(&mut prediction.problems);
    RehearsalReport {
        people: sync.people.iter().map(|person| advisor.person_result(person)).collect(),
        accounts: (0..accounts.users.len()).map(|index| advisor.account_result(index)).collect(),
        teams: prediction.teams,
        groups: prediction.groups,
        organizations: prediction.organizations,
        links: prediction.links,
        other_problems,
        remarks: prediction.remarks,
        plan: renames.safe,
        decisions: renames.undecided,
    }
}
