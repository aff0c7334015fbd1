//! Which login a user gets, and whether their values conflict with anybody else's. The server and a
//! dry run both decide here, so they cannot disagree.

use super::login;
use crate::base::text::{quote, same_folded};
use crate::directory::policy::Policy;
use crate::model::{Account, AccountKind, LinkedAccount, LoginConflict, UserRecord};
use crate::rules::{Findings, Mode, Reason, Refusal, Rule, RuleLevels};
use crate::scim::user::User;
use crate::store::UserConflicts;

/// Derives and checks the login of a new user.
pub fn login_for_new_user(
    user: &User,
    policy: &Policy,
    findings: &Findings,
) -> Result<String, Refusal> {
    let login = login::from_user_name(&user.user_name, &policy.platform)?;
    login::check_rules(&user.user_name, &login, policy, findings);
    findings.ensure_none_denied()?;
    Ok(login)
}

/// Derives and checks the login that an update asks for.
///
/// Nothing may prevent a suspension. So a user who ends up inactive keeps their old login unless the
/// new one breaks no rule, and their `userName` is checked when they become active again.
pub fn login_after_update(
    old: &UserRecord,
    user: &User,
    policy: &Policy,
    findings: &Findings,
) -> Result<String, Refusal> {
    let old_login = old.account.reserved_login.as_deref().unwrap_or_default();
    let name = &user.user_name;
    if user.active {
        let login = login::from_user_name(name, &policy.platform)?;
        if !login.eq_ignore_ascii_case(old_login) {
            login::check_rules(name, &login, policy, findings);
        }
        findings.ensure_none_denied()?;
        return Ok(login);
    }
    let is_renamed =
        *name != old.user.user_name && !login::is_soft_deleted(name, &old.user.user_name);
    let strict = Findings::new(RuleLevels::new(Mode::Strict));
    match login_for_new_user(user, policy, &strict) {
        Ok(login) if is_renamed => Ok(login),
        _ => Ok(old_login.to_owned()),
    }
}

/// Checks a new user for conflicts. If a local account has their login, that is no conflict: they
/// adopt the account, and it is returned.
pub fn check_new_user(
    mut conflicts: UserConflicts,
    user: &User,
    login: &str,
    policy: &Policy,
    findings: &Findings,
) -> Result<Option<Account>, Refusal> {
    let is_local = |holder: &mut LinkedAccount| {
        holder.account.kind == AccountKind::User && holder.scim_id.is_none()
    };
    let adopted = conflicts.login_holder.take_if(is_local);
    check_conflicts(&conflicts, user, login, policy, findings)?;
    Ok(adopted.map(|holder| holder.account))
}

/// Refuses a `userName`, an `externalId` or a login that is taken, and reports a shared email.
pub fn check_conflicts(
    conflicts: &UserConflicts,
    user: &User,
    login: &str,
    policy: &Policy,
    findings: &Findings,
) -> Result<(), Refusal> {
    let user_name = quote(&user.user_name);
    if let Some(holder) = conflicts.user_name_holder {
        let cause = format!("A user with the userName {user_name} already exists.");
        return Err(Reason::Uniqueness.because(cause).conflicting_with(holder));
    }
    if let Some(holder) = conflicts.external_id_holder {
        let external_id = quote(user.external_id.as_deref().unwrap_or_default());
        let cause = format!("A user with the externalId {external_id} already exists.");
        return Err(Reason::Uniqueness.because(cause).conflicting_with(holder));
    }
    if let Some(holder) = &conflicts.login_holder {
        let (reason, start) = match policy.login_conflict {
            _ if policy.platform.suspended_login_is_owned && holder.account.suspended.is_some() => {
                (Reason::InvalidValue, "Another user already owns the account. ")
            }
            LoginConflict::Conflict => (Reason::Uniqueness, ""),
            LoginConflict::BadRequest => (Reason::InvalidValue, ""),
        };
        let cause = format!(
            "{start}userName {user_name} gives the login {}, which is taken by {}.",
            quote(login),
            describe(holder)
        );
        return Err(reason.because(cause).conflicting_with(holder.account.id));
    }
    let shared = (conflicts.shared_email.as_ref().map(|key| (key, "another user")))
        .or(conflicts.local_email.as_ref().map(|key| (key, "a local account")));
    if let Some((key, holder)) = shared
        && let Some((index, email)) =
            user.emails.iter().enumerate().find(|(_, email)| same_folded(&email.value, key))
    {
        let problem = format_args!("is {}, which {holder} has", quote(&email.value));
        findings.record(Rule::SharedEmail, format_args!("emails[{index}].value"), problem);
    }
    findings.ensure_none_denied()
}

/// Reports an update that gives an inactive user another `externalId`, or takes theirs away.
pub fn check_identity_is_kept(old: &User, new: &User, findings: &Findings) {
    if let Some(old_id) = &old.external_id
        && !old.active
        && new.external_id != old.external_id
    {
        let problem =
            format_args!("was changed from {} while the user was inactive", quote(old_id));
        findings.record(Rule::InactiveExternalId, "externalId", problem);
    }
}

pub fn emails(user: &User) -> Vec<&str> {
    user.emails.iter().map(|email| email.value.as_str()).collect()
}

fn describe(LinkedAccount { account, scim_id }: &LinkedAccount) -> String {
    match (account.kind, scim_id) {
        (_, Some(id)) if account.suspended.is_some() => format!("the suspended user {id}"),
        (_, Some(id)) => format!("the user {id}"),
        (AccountKind::Admin, _) => "the account that owns the tokens".into(),
        (AccountKind::Organization, _) => "an organization".into(),
        (AccountKind::Deleted, _) => "the account of a deleted user".into(),
        (AccountKind::User, _) => "a local account".into(),
    }
}
