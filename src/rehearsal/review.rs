//! Accepting the problems that somebody has reviewed, by the rows that they kept of the CSV report.

use std::collections::{BTreeSet, HashMap};

use super::input::ReviewedRow;
use super::problem::{Problem, ProblemKind};
use super::report::RehearsalReport;
use crate::base::text::{counted, fold, one_line};

/// Accepts each problem that a row has with the same evidence. Returns a remark about the rows that
/// no longer match, if there are any.
pub fn accept<'r, 'a: 'r>(
    reports: impl Iterator<Item = &'r mut RehearsalReport<'a>>,
    rows: &[ReviewedRow],
) -> Option<String> {
    let is_problem = |name: &String| ProblemKind::ALL.iter().any(|kind| kind.name() == name);
    // The lock-out of an account that is nobody's has no evidence, and is no problem.
    let is_settled =
        |row: &ReviewedRow| row.evidence.is_empty() && row.names == [ProblemKind::LockedOut.name()];
    let rows: Vec<&ReviewedRow> =
        rows.iter().filter(|row| row.names.iter().any(is_problem) && !is_settled(row)).collect();
    let mut unused: BTreeSet<usize> = rows.iter().map(|row| row.line).collect();
    let mut by_subject: HashMap<[String; 4], Vec<&ReviewedRow>> = HashMap::new();
    for row in rows {
        by_subject
            .entry(row.subject.each_ref().map(|cell| comparable(cell)))
            .or_default()
            .push(row);
    }
    let mut review = |subject: [&str; 4], problem: &mut Problem| {
        let evidence = comparable(&problem.evidence);
        for row in by_subject.get(&subject.map(comparable)).into_iter().flatten() {
            if row.names.iter().any(|name| name == problem.kind.name())
                && comparable(&row.evidence).contains(&evidence)
            {
                problem.is_accepted = true;
                unused.remove(&row.line);
            }
        }
    };

    for report in reports {
        for_each_problem(report, &mut review);
    }
    let first = unused.first()?;
    Some(format!(
        "Not used, because the problem is gone or its facts have changed: {}, from line {first}.",
        counted(unused.len() as u64, "row")
    ))
}

/// Calls `review` with each problem, and the cells that say whom it is about.
fn for_each_problem(report: &mut RehearsalReport, mut review: impl FnMut([&str; 4], &mut Problem)) {
    for result in &mut report.people {
        let person = result.person;
        let login = result.login.as_deref().unwrap_or_default();
        for problem in &mut result.problems {
            review(
                ["person", &person.user_name, login, person.address().unwrap_or_default()],
                problem,
            );
        }
    }
    for result in &mut report.accounts {
        if let Some(problem) = &mut result.problem {
            review(
                [
                    "account",
                    "",
                    &result.account.login,
                    result.account.email.as_deref().unwrap_or_default(),
                ],
                problem,
            );
        }
    }
    for other in &mut report.other_problems {
        review([other.subject, "", &other.name, ""], &mut other.problem);
    }
}

/// Removes what the CSV report or a spreadsheet may have changed, such as the apostrophe before a formula.
fn comparable(text: &str) -> String {
    fold(one_line(text).replace('\'', "").trim())
}
