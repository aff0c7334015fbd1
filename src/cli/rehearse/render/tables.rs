//! The tables that the Markdown and the HTML report share.

use std::collections::BTreeMap;

use super::document::{Document, ReportEntry, Section, name_of, source};
use crate::rehearsal::RehearsalReport;
use crate::rehearsal::some_of;

/// A longer list of those who keep or gain a team is folded away. Those who lose it are all shown.
const KEEPS_SHOWN: usize = 10;
const GAINS_SHOWN: usize = 50;

pub struct ReportTable {
    pub title: String,
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<TableCell>>,
    pub is_problem: bool,
    /// True if its columns share the width equally, however long one cell is.
    pub has_equal_columns: bool,
}

pub struct TableCell {
    pub text: String,
    /// The whole list, if `text` has only its start.
    pub all_names: Vec<String>,
}

impl From<String> for TableCell {
    fn from(text: String) -> Self {
        Self { text, all_names: Vec::new() }
    }
}

impl ReportTable {
    /// Leaves out each column that is empty in all rows. Returns `None` if there are no rows.
    fn new<const N: usize>(
        title: &str,
        columns: [&'static str; N],
        rows: impl Iterator<Item = [impl Into<TableCell>; N]>,
    ) -> Option<Self> {
        let rows: Vec<[TableCell; N]> = rows.map(|row| row.map(Into::into)).collect();
        let is_used: [bool; N] =
            std::array::from_fn(|index| rows.iter().any(|row| !row[index].text.is_empty()));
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
            has_equal_columns: false,
        })
    }
}

/// Returns the problems, the plan and the teams.
pub fn findings(document: &Document) -> Vec<ReportTable> {
    let RehearsalReport { people, organizations, decisions, .. } = document.report;
    let renames = document
        .before_plan
        .plan
        .iter()
        .map(|it| [it.login, &it.new_login, it.user_name, &it.evidence].map(String::from));
    let decisions = decisions
        .iter()
        .map(|it| [it.login, it.user_name, &it.evidence, &it.advice].map(String::from));
    let teams = document.teams().into_iter().map(|team| {
        [
            format!("{}/{}", team.org, team.team).into(),
            String::from(team.group.unwrap_or("(not linked)")).into(),
            counted_list(&team.loses, usize::MAX),
            counted_list(&team.gains, GAINS_SHOWN),
            counted_list(&team.keeps, KEEPS_SHOWN),
        ]
    });
    let mut left = BTreeMap::<&String, Vec<&str>>::new();
    for organization in organizations {
        for login in &organization.left_in_no_team {
            left.entry(login).or_default().push(organization.org);
        }
    }
    let left =
        left.into_iter().map(|(login, organizations)| [login.clone(), organizations.join(", ")]);
    let with_findings = people.iter().filter(|it| !it.findings.is_empty());
    let findings = with_findings
        .map(|it| [name_of(it), source(&it.person.file, it.person.line), it.findings.join(" ")]);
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
        ReportTable::new("Teams", ["Team", "Group", "Loses", "Gains", "Keeps"], teams)
            .map(|table| ReportTable { has_equal_columns: true, ..table }),
        ReportTable::new(
            "People who are left in no team of an organization",
            ["Login", "Organizations"],
            left,
        ),
        ReportTable::new(
            "Provisioned, but with a finding",
            ["Person", "Source", "Finding"],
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
    let row = |ReportEntry { name, source, last_active, repositories, problem }: &ReportEntry| {
        let all_names =
            problem.long_list.as_ref().map(|list| list.names.clone()).unwrap_or_default();
        [
            name.clone().into(),
            optional(*last_active).into(),
            optional(*repositories).into(),
            optional(source.as_ref()).into(),
            TableCell { text: problem.evidence_for_readers().into(), all_names },
            problem.advice.clone().into(),
        ]
    };
    let columns = ["Name", "Last active", "Repositories", "Source", "Evidence", "What to do"];
    ReportTable::new(&section.title(), columns, section.entries.iter().map(row))
        .map(|table| ReportTable { is_problem: true, ..table })
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Puts the count first, so that a column of lists sorts by it.
fn counted_list(logins: &[String], shown: usize) -> TableCell {
    let count = logins.len();
    let names = some_of(logins.iter().map(String::as_str), shown, count);
    TableCell {
        text: if count == 0 { "0".into() } else { format!("{count}: {names}") },
        all_names: if count > shown { logins.to_vec() } else { Vec::new() },
    }
}
