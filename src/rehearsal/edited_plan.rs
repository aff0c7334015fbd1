//! Applying a plan that an administrator may have edited, and checking each of its rows.

use std::collections::HashMap;

use super::input::{ExistingAccounts, InputError, PlanRow, is_built_in};
use super::problem::{OtherProblem, ProblemKind};
use super::sync::{Attempt, FirstSync};
use crate::base::text::{excerpt, fold, quote};
use crate::config::SandboxSettings;
use crate::directory::{DryRun, LocalAccount};
use crate::rules::Rule;

/// Renames the accounts, in the order of the rows. It fails at a row that GHES would refuse.
pub fn apply_plan(
    accounts: &mut ExistingAccounts,
    rows: &[PlanRow],
    settings: &SandboxSettings,
) -> Result<(), InputError> {
    for PlanRow { line, login, new_login, account_id, .. } in rows {
        let old = quote(login);
        let new = quote(new_login);
        let refuse = |problem: String| Err(InputError::Damaged { line: *line, problem });
        let Some(index) = accounts.index_of(login) else {
            let hint = if accounts.is_taken(new_login) {
                "; it may have been renamed already"
            } else {
                ""
            };
            return refuse(format!(
                "renames {old}, but no user has that login at that point{hint}"
            ));
        };
        if accounts.users[index].is_built_in {
            return refuse(format!("renames {old}, which is a built-in account"));
        }
        if let Some((wanted, id)) = account_id.zip(accounts.users[index].id)
            && wanted != id
        {
            return refuse(format!(
                "renames {old} with the id {wanted}, but that user has the id {id}"
            ));
        }
        check_rename(login, new_login, settings).or_else(refuse)?;
        if accounts.is_taken(new_login) && accounts.index_of(new_login) != Some(index) {
            return refuse(format!("renames {old} to {new}, which is taken at that point"));
        }
        accounts.rename(index, new_login);
    }
    Ok(())
}

/// Fails if the rename is wrong on any instance. The error completes "line 3 …".
pub fn check_rename(
    login: &str,
    new_login: &str,
    settings: &SandboxSettings,
) -> Result<(), String> {
    let old = quote(login);
    if is_built_in(login) {
        return Err(format!("renames {old}, which is a built-in account"));
    }
    if let Err(refusal) =
        (LocalAccount { login: new_login.into(), email: None, name: None }).check()
    {
        return Err(format!("has an invalid new_login. {refusal}"));
    }
    if settings.levels.denies(Rule::ReservedLogin)
        && DryRun::is_reserved(new_login, &settings.policy)
    {
        return Err(format!("renames {old} to {}, which is reserved", quote(new_login)));
    }
    Ok(())
}

/// Reports each row that GHES would accept, but that may not give the account to the person it names.
pub fn check_rows(rows: &[PlanRow], sync: &FirstSync) -> Vec<OtherProblem> {
    if rows.is_empty() {
        return Vec::new();
    }
    let people: HashMap<String, &Attempt> =
        sync.people.iter().rev().map(|it| (fold(&it.person.user_name), it)).collect();
    // A later row may rename the account again, as when two accounts swap through a third login.
    let mut last_rows = HashMap::new();
    for row in rows {
        last_rows.remove(&fold(&row.login));
        last_rows.insert(fold(&row.new_login), row);
    }
    let mut last_rows: Vec<&PlanRow> = last_rows.into_values().collect();
    last_rows.sort_by_key(|row| row.line);
    let check = |row: &PlanRow| {
        let user_name = row.user_name.as_deref()?;
        let evidence = fault(row, user_name, people.get(&fold(user_name)).copied(), sync)?;
        let advice = format!("Correct or remove line {} of the plan.", row.line);
        Some(ProblemKind::PlanRow.because(evidence, advice).about("rename", &row.login))
    };
    last_rows.into_iter().filter_map(check).collect()
}

fn fault(
    row: &PlanRow,
    user_name: &str,
    named: Option<&Attempt>,
    sync: &FirstSync,
) -> Option<String> {
    let name = excerpt(user_name);
    let login = &row.new_login;
    if name.is_empty() {
        // The row only moves an account out of the way.
        let adopter = excerpt(&sync.holder_of(login)?.person.user_name);
        return Some(format!(
            "Its user_name is empty, but {adopter} adopts the account as {login}."
        ));
    }
    let Some(named) = named else {
        return Some(format!("Nobody in the file has the userName {name}."));
    };
    let id = named.person.external_id.as_deref().unwrap_or(&row.external_id);
    if !named.has_login(login) {
        Some(format!("{name} does not get the login {login}."))
    } else if !row.external_id.is_empty() && row.external_id != id {
        Some(format!("The id of {name} is {}, and not {}.", excerpt(id), excerpt(&row.external_id)))
    } else if let Some(rivals) = sync.rivals_of(named) {
        Some(format!("{login} is also the login of {rivals}, who could adopt the account."))
    } else {
        (!named.has_account())
            .then(|| format!("{name} is disabled or refused, and so does not adopt the account."))
    }
}
