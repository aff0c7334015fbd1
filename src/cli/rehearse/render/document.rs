//! What the text, Markdown and HTML reports say: the counts, the problems by kind, and the verdict.

use std::cmp::Reverse;
use std::path::Path;

use chrono::NaiveDate;
use indexmap::IndexMap;

use crate::base::text::{counted, excerpt};
use crate::rehearsal::{
    AccountOutcome, AccountResult, FileSummary, OtherProblem, PersonOutcome, PersonResult, Problem,
    ProblemKind, RehearsalReport, TeamResult,
};

pub struct Document<'a> {
    pub files: Vec<&'a FileSummary>,
    pub has_accounts: bool,
    /// False for the cloud, where a rehearsal needs no accounts.
    pub has_local_accounts: bool,
    /// The rehearsal of the files as they are. It has the plan, and decides the exit status.
    pub before_plan: &'a RehearsalReport<'a>,
    /// The rehearsal that is shown.
    pub report: &'a RehearsalReport<'a>,
    /// What the plan changes, if `report` is the one after the plan.
    pub lead: Option<String>,
}

/// How many people or accounts have each outcome.
pub struct Counts {
    pub label: &'static str,
    pub by_outcome: Vec<OutcomeCount>,
}

pub struct OutcomeCount {
    pub name: &'static str,
    pub meaning: &'static str,
    pub count: usize,
}

/// The problems of one kind that have not been accepted.
pub struct Section<'a> {
    pub kind: ProblemKind,
    pub entries: Vec<ReportEntry<'a>>,
}

pub struct ReportEntry<'a> {
    /// Whom or what the problem is about.
    pub name: String,
    /// The line and the file that it comes from.
    pub source: Option<String>,
    pub last_active: Option<NaiveDate>,
    pub repositories: Option<u64>,
    pub problem: &'a Problem,
}

impl<'a> Document<'a> {
    /// Shows `after_plan` instead, unless the plan solves only problems that have been accepted.
    pub fn lead_with(&mut self, after_plan: &'a RehearsalReport<'a>) {
        let mut solved = IndexMap::<&str, usize>::new();
        for kind in ProblemKind::ALL {
            let count = |report: &RehearsalReport| {
                report.open_problems().filter(|it| it.kind == *kind).count()
            };
            *solved.entry(kind.name()).or_default() +=
                count(self.before_plan).saturating_sub(count(after_plan));
        }
        solved.retain(|_, count| *count > 0);
        if solved.is_empty() {
            return;
        }
        let solved: Vec<String> =
            solved.iter().map(|(name, count)| format!("{count} {name}")).collect();
        self.report = after_plan;
        self.lead = Some(format!(
            "This report shows what is left once the plan is applied. The plan solves these problems: {}.",
            solved.join(", ")
        ));
    }

    pub fn counts(&self) -> Vec<Counts> {
        let RehearsalReport { people, accounts, .. } = self.report;
        let of_people = |kind: &PersonOutcome| {
            let count = people.iter().filter(|it| it.outcome == *kind).count();
            OutcomeCount { name: kind.name(), meaning: kind.meaning(), count }
        };
        let of_accounts = |kind: &AccountOutcome| {
            let count = accounts.iter().filter(|it| it.outcome == *kind).count();
            OutcomeCount { name: kind.name(), meaning: kind.meaning(), count }
        };
        let mut counts = vec![Counts {
            label: "People",
            by_outcome: PersonOutcome::ALL.iter().map(of_people).collect(),
        }];
        if self.has_accounts {
            counts.push(Counts {
                label: "Accounts",
                by_outcome: AccountOutcome::ALL.iter().map(of_accounts).collect(),
            });
        }
        counts
    }

    /// Returns the remarks on the inputs as a whole.
    pub fn remarks(&self) -> impl Iterator<Item = &str> {
        let empty = (self.has_local_accounts && !self.has_accounts)
            .then_some("--accounts was not given, so the instance is assumed to have no accounts.");
        empty.into_iter().chain(self.report.remarks.iter().map(String::as_str))
    }

    /// Returns a label and a sentence for the plan, the teams and whatever else there is to count.
    pub fn totals(&self) -> Vec<(&'static str, String)> {
        let RehearsalReport { people, teams, decisions, .. } = self.report;
        let plan = &self.before_plan.plan;
        let mut totals = Vec::new();
        if !plan.is_empty() || !decisions.is_empty() {
            let [safe, open] = [(plan.len(), "safe rename"), (decisions.len(), "account")]
                .map(|(count, noun)| counted(count as u64, noun));
            totals.push(("Plan", format!("{safe} for --write-plan, and {open} to decide about")));
        }
        if !teams.is_empty() {
            let linked = teams.iter().filter(|team| team.group.is_some()).count();
            let (gains, loses) = teams.iter().fold((0, 0), |(gains, loses), it| {
                (gains + it.gains.len(), loses + it.loses.len())
            });
            totals.push((
                "Teams",
                format!(
                    "{linked} of {} linked, with {} gained and {loses} lost",
                    teams.len(),
                    counted(gains as u64, "membership")
                ),
            ));
        }
        if let count @ 1.. = people.iter().filter(|person| person.ownership.is_some()).count() {
            totals.push((
                "Matched",
                format!(
                    "{} by an old address or name, with no warning",
                    counted(count as u64, "adoption")
                ),
            ));
        }
        if let count @ 1.. = self.report.problems().filter(|problem| problem.is_accepted).count() {
            totals.push((
                "Accepted",
                format!("{}, not shown here", counted(count as u64, "problem")),
            ));
        }
        totals
    }

    /// Returns the sections that have entries, the worst first.
    pub fn sections(&self) -> Vec<Section<'_>> {
        let RehearsalReport { people, accounts, other_problems, .. } = self.report;
        let entries = (people.iter().flat_map(of_person))
            .chain(accounts.iter().filter_map(of_account))
            .chain(other_problems.iter().map(of_other));
        let mut sections: Vec<Section> = ProblemKind::ALL
            .iter()
            .map(|kind| Section { kind: *kind, entries: Vec::new() })
            .collect();
        for entry in entries.filter(|entry| !entry.problem.is_accepted) {
            sections[entry.problem.kind as usize].entries.push(entry);
        }
        sections.retain(|section| !section.entries.is_empty());
        // Only accounts have these, and the ones that are in use matter most.
        for section in &mut sections {
            section.entries.sort_by_key(|entry| Reverse((entry.last_active, entry.repositories)));
        }
        sections
    }

    /// Returns the teams, with those that lose the most members first.
    pub fn teams(&self) -> Vec<&TeamResult<'_>> {
        let mut teams: Vec<&TeamResult> = self.report.teams.iter().collect();
        teams.sort_by_key(|team| Reverse(team.loses.len()));
        teams
    }

    pub fn verdict(&self) -> String {
        let before = self.before_plan.open_problems().count();
        match self.report.open_problems().count() {
            count if self.lead.is_some() => format!(
                "{} to fix or accept once the plan is applied, and {before} until then.",
                counted(count as u64, "problem")
            ),
            count @ 1.. => format!("{} to fix or accept.", counted(count as u64, "problem")),
            _ if self.report.problems().next().is_some() => {
                "Every problem has been accepted.".into()
            }
            _ if self.has_accounts || !self.has_local_accounts => "No problems were found.".into(),
            _ => "No problems were found with the people. To check for takeovers and lock-outs, give --accounts."
                .into(),
        }
    }
}

impl Section<'_> {
    pub fn title(&self) -> String {
        format!("{}: {}", self.kind.name(), self.kind.meaning())
    }
}

impl<'a> ReportEntry<'a> {
    fn new(name: String, source: Option<String>, problem: &'a Problem) -> Self {
        Self { name, source, last_active: None, repositories: None, problem }
    }
}

/// Returns a person's `userName`, with the login if they get it.
pub fn name_of(PersonResult { person, login, outcome, .. }: &PersonResult) -> String {
    let name = if person.user_name.is_empty() {
        "(no userName)".into()
    } else {
        excerpt(&person.user_name)
    };
    match login {
        Some(login) if *outcome != PersonOutcome::Refused => format!("{name} as {login}"),
        _ => name,
    }
}

/// The list of inputs has each file's whole path.
pub fn source(file: &str, line: usize) -> String {
    let name = Path::new(file).file_name().map_or(file.into(), |name| name.to_string_lossy());
    format!("line {line} of {}", excerpt(&name))
}

/// Lists which column each field of a file was read from.
pub fn columns_of(file: &FileSummary) -> String {
    let pairs = file.columns.iter().map(|(field, column)| format!("{field}={}", excerpt(column)));
    pairs.collect::<Vec<_>>().join("; ")
}

fn of_person<'a>(result: &'a PersonResult) -> impl Iterator<Item = ReportEntry<'a>> {
    result.problems.iter().map(|problem| {
        ReportEntry::new(
            name_of(result),
            Some(source(&result.person.file, result.person.line)),
            problem,
        )
    })
}

fn of_account<'a>(
    AccountResult { account, problem, .. }: &'a AccountResult,
) -> Option<ReportEntry<'a>> {
    let problem = problem.as_ref()?;
    let role = if account.is_site_admin { ", a site administrator" } else { "" };
    let entry = ReportEntry::new(
        format!("{}{role}", excerpt(&account.login)),
        Some(source(&account.file, account.line)),
        problem,
    );
    Some(ReportEntry {
        last_active: account.last_active,
        repositories: account.repositories,
        ..entry
    })
}

fn of_other(other: &OtherProblem) -> ReportEntry<'_> {
    ReportEntry::new(excerpt(&other.name), None, &other.problem)
}
