//! Writes the rehearsal's report as text: first the counts, and then the problems from worst to
//! mildest.

use std::io::{self, Write};

use crate::base::text::{excerpt, one_line};
use crate::rehearsal::{
    AccountOutcome, AccountResult, FileSummary, PersonOutcome, PersonResult, RehearsalReport,
    Warning,
};

/// The most entries that are shown for each kind of problem.
const SHOWN: usize = 50;

enum Problem {
    Warned(Warning),
    Refused,
    LockedOut,
    Findings,
}

const WORST_FIRST: [(Problem, &str); 8] = [
    (
        Problem::Warned(Warning::OtherEmail),
        "other-email: adopts an account that may be somebody else's",
    ),
    (
        Problem::Warned(Warning::Contested),
        "contested: the order of the sync decides who gets the login",
    ),
    (Problem::Refused, "refused: gets no account"),
    (
        Problem::LockedOut,
        "locked-out: nobody adopts the account, so it cannot sign in unless it is built-in",
    ),
    (
        Problem::Warned(Warning::SecondAccount),
        "second-account: gets a new, empty account beside their old one",
    ),
    (
        Problem::Warned(Warning::SiteAdmin),
        "site-admin: adopts an administrator's account, which may lose that role",
    ),
    (
        Problem::Warned(Warning::Unsuspends),
        "unsuspends: adopts a suspended account, which may come back",
    ),
    (Problem::Findings, "Accepted, but with a finding"),
];

pub fn write_summaries(out: &mut dyn Write, summaries: &[&FileSummary]) -> io::Result<()> {
    for FileSummary { file, shape, columns, notes } in summaries {
        let columns: Vec<String> =
            columns.iter().map(|(field, column)| format!("{field}={}", excerpt(column))).collect();
        writeln!(out, "{}: {shape}\n  Columns: {}", one_line(file), columns.join("; "))?;
        for note in notes {
            writeln!(out, "  {note}")?;
        }
    }
    if summaries.len() == 1 {
        writeln!(out, "There is no --accounts, so the instance is taken as empty.")?;
    }
    Ok(())
}

pub fn write(
    out: &mut dyn Write,
    summaries: &[&FileSummary],
    report: &RehearsalReport,
) -> io::Result<()> {
    write_summaries(out, summaries)?;
    let people = PersonOutcome::ALL.iter().map(|kind| {
        (report.people.iter().filter(|person| person.outcome == *kind).count(), kind.name())
    });
    writeln!(out, "\nPeople:   {}", counts(people))?;
    if summaries.len() > 1 {
        let count = |kind: &AccountOutcome| {
            report.accounts.iter().filter(|account| account.outcome == *kind).count()
        };
        writeln!(
            out,
            "Accounts: {}",
            counts(AccountOutcome::ALL.iter().map(|kind| (count(kind), kind.name())))
        )?;
    }
    for (problem, title) in &WORST_FIRST {
        let of_people = report.people.iter().filter_map(|person| of_person(problem, person));
        let mut entries = of_people
            .chain(report.accounts.iter().filter_map(|account| of_account(problem, account)));
        let shown: Vec<Vec<String>> = entries.by_ref().take(SHOWN).collect();
        let more = entries.count();
        if !shown.is_empty() {
            writeln!(out, "\n{title} ({})", shown.len() + more)?;
        }
        for (index, line) in shown.iter().flat_map(|lines| lines.iter().enumerate()) {
            writeln!(out, "{}{}", if index == 0 { "  " } else { "    " }, one_line(line))?;
        }
        if more > 0 {
            writeln!(out, "  and {more} more, which --format csv lists")?;
        }
    }
    if report.has_problems() { Ok(()) } else { writeln!(out, "\nNo problems were found.") }
}

fn counts(counts: impl Iterator<Item = (usize, &'static str)>) -> String {
    counts.map(|(count, name)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
}

fn of_person(problem: &Problem, person: &PersonResult) -> Option<Vec<String>> {
    let details = match problem {
        Problem::Warned(warning) => {
            let (_, advice) =
                person.warnings.iter().zip(&person.advice).find(|(own, _)| *own == warning)?;
            vec![advice.clone()]
        }
        Problem::Refused => vec![person.reason.clone()?, person.advice.last()?.clone()],
        Problem::Findings if !person.findings.is_empty() => person.findings.clone(),
        _ => return None,
    };
    let name = if person.user_name.is_empty() {
        "(no userName)".into()
    } else {
        excerpt(person.user_name)
    };
    let login = person.login.as_ref().filter(|_| person.outcome != PersonOutcome::Refused);
    let head = format!(
        "{name}{}, line {}",
        login.map(|login| format!(" as {login}")).unwrap_or_default(),
        person.line
    );
    Some([vec![head], details].concat())
}

fn of_account(problem: &Problem, account: &AccountResult) -> Option<Vec<String>> {
    let advice = account.advice.as_ref().filter(|_| matches!(problem, Problem::LockedOut))?;
    let role = if account.site_admin { ", a site administrator" } else { "" };
    Some(vec![format!("{}{role}, line {}", excerpt(account.login), account.line), advice.clone()])
}
