//! An administrator's decisions about who owns which account, which beat all evidence.

use std::collections::HashMap;

use super::input::{ExistingAccounts, OwnerRow, People};
use super::problem::{OtherProblem, ProblemKind};
use crate::base::text::{excerpt, fold};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StatedOwner {
    /// The index of the person.
    Person(usize),
    Nobody,
    /// Somebody who is not among the people.
    Unknown,
}

/// Returns the owner by the index of the account, and a problem for each row that names nothing.
pub fn resolve(
    rows: &[OwnerRow],
    people: &People,
    accounts: &ExistingAccounts,
) -> (HashMap<usize, StatedOwner>, Vec<OtherProblem>) {
    // A row has the login of the export, so that it means the same account with and without a plan.
    let by_login: HashMap<String, usize> = accounts
        .users
        .iter()
        .enumerate()
        .map(|(index, it)| (fold(&it.first_login), index))
        .collect();
    let mut owners = HashMap::new();
    let mut problems = Vec::new();
    for OwnerRow { line, login, user_name } in rows {
        let mut report = |evidence: String| {
            let advice = format!("Correct or remove line {line} of --owners.");
            problems.push(ProblemKind::OwnerRow.because(evidence, advice).about("owner", login));
        };
        let Some(&account) = by_login.get(&fold(login)) else {
            report("No user in the file of accounts has that login.".into());
            continue;
        };
        if accounts.users[account].is_built_in {
            report("That account is built in, so it is never given to anybody.".into());
            continue;
        }
        let owner = match people.index_of(user_name) {
            _ if user_name.is_empty() => StatedOwner::Nobody,
            Some(person) => StatedOwner::Person(person),
            None => {
                report(format!("Nobody in the file has the userName {}.", excerpt(user_name)));
                StatedOwner::Unknown
            }
        };
        owners.insert(account, owner);
    }
    (owners, problems)
}
