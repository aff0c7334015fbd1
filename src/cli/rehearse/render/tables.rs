//! The tables that the Markdown and the HTML report share.

use super::document::{Document, ReportEntry, Section, name_of};
use crate::rehearsal::RehearsalReport;

pub struct ReportTable {
    pub title: String,
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    pub is_problem: bool,
}

impl ReportTable {
    /// Leaves out each column that is empty in all rows. Returns `None` if there are no rows.
    fn new<const N: usize>(
        title: &str,
        columns: [&'static str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> Option<Self> {
        let rows: Vec<[String; N]> = rows.collect();
        let is_used: [bool; N] =
            std::array::from_fn(|index| rows.iter().any(|row| !row[index].is_empty()));
        fn used<T, const N: usize>(cells: [T; N], is_used: [bool; N]) -> Vec<T> {
            cells
                .into_iter()
                .zip(is_used)
                .filter_map(|(cell, is_used)| is_used.then_some(cell))
                .collect()
        }
        (!rows.is_empty()).then(|| Self {
            title: title.into(),
            columns: used(columns, is_used),
            rows: rows.into_iter().map(|row| used(row, is_used)).collect(),
            is_problem: false,
        })
    }
}

/// Returns the problems, the plan and the teams.
pub fn findings(document: &Document) -> Vec<ReportTable> {
    let RehearsalReport { people, organizations, plan, decisions, .. } = document.report;
    let renames = plan
        .iter()
        .map(|it| [it.login, &it.new_login, it.user_name, &it.evidence].map(String::from));
    let decisions = decisions
        .iter()
        .map(|it| [it.login, it.user_name, &it.evidence, &it.advice].map(String::from));
    let teams = document.teams().into_iter().map(|team| {
        let [keeps, gains, loses] =
            [&team.keeps, &team.gains, &team.loses].map(|all| counted_list(all));
        [
            format!("{}/{}", team.org, team.team),
            team.group.unwrap_or("(not linked)").into(),
            loses,
            gains,
            keeps,
        ]
    });
    let left = organizations.iter().filter(|it| !it.left_in_no_team.is_empty());
    let left = left.map(|it| [it.org.into(), counted_list(&it.left_in_no_team)]);
    let with_findings = people.iter().filter(|it| !it.findings.is_empty());
    let findings =
        with_findings.map(|it| [name_of(it), it.person.line.to_string(), it.findings.join(" ")]);
    let others = [
        ReportTable::new(
            "Safe renames, in the order of the plan",
            ["Login", "New login", "Owner", "Evidence"],
            renames,
        ),
        ReportTable::new(
            "Left out of the plan, because somebody has to decide",
            ["Login", "Likely owner", "Evidence", "What to do"],
            decisions,
        ),
        ReportTable::new("Teams", ["Team", "Group", "Loses", "Gains", "Keeps"], teams),
        ReportTable::new(
            "People who are left in no team of an organization",
            ["Organization", "Logins"],
            left,
        ),
        ReportTable::new(
            "Provisioned, but with a finding",
            ["Person", "Line", "Finding"],
            findings,
        ),
    ];
    document.sections().iter().map(of_section).chain(others).flatten().collect()
}

/// Returns the lists of all people and all accounts.
pub fn everybody(RehearsalReport { people, accounts, .. }: &RehearsalReport) -> Vec<ReportTable> {
    let people = people.iter().map(|it| {
        let warnings: Vec<&str> = it.warnings().map(|warning| warning.kind.name()).collect();
        let login = it.login.as_deref();
        let email = it.person.address();
        [
            &it.person.user_name,
            login.unwrap_or_default(),
            it.outcome.name(),
            &warnings.join(", "),
            email.unwrap_or_default(),
            it.ownership.as_deref().unwrap_or_default(),
        ]
        .map(String::from)
    });
    let accounts = accounts.iter().map(|it| {
        let email = it.account.email.as_deref().unwrap_or_default();
        [
            &it.account.login,
            it.outcome.name(),
            it.adopted_by.unwrap_or_default(),
            email,
            &optional(it.account.last_active),
        ]
        .map(String::from)
    });
    let tables = [
        ReportTable::new(
            "All people",
            ["userName", "Login", "Outcome", "Warnings", "Email", "Why the account is theirs"],
            people,
        ),
        ReportTable::new(
            "All accounts",
            ["Login", "Outcome", "Adopted by", "Email", "Last active"],
            accounts,
        ),
    ];
    tables.into_iter().flatten().collect()
}

fn of_section(section: &Section) -> Option<ReportTable> {
    let row = |ReportEntry { name, line, last_active, repositories, problem }: &ReportEntry| {
        [
            name.clone(),
            optional(*last_active),
            optional(*repositories),
            optional(*line),
            problem.evidence.clone(),
            problem.advice.clone(),
        ]
    };
    let columns = ["Name", "Last active", "Repositories", "Line", "Evidence", "What to do"];
    ReportTable::new(&section.title(), columns, section.entries.iter().map(row))
        .map(|table| ReportTable { is_problem: true, ..table })
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Puts the count first, so that a column of lists sorts by it.
fn counted_list(logins: &[String]) -> String {
    if logins.is_empty() { "0".into() } else { format!("{}: {}", logins.len(), logins.join(", ")) }
}
