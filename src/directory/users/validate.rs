//! Which login a user gets, and whether their values conflict with anybody else's. The server and a
//! dry run both decide here.

use super::login;
use crate::base::text::{quote, same_folded};
use crate::directory::effect::{Conflict, Subject};
use crate::directory::policy::Policy;
use crate::model::{Account, AccountKind, LinkedAccount, LoginConflict, UserRecord};
use crate::rules::{Cause, Findings, Mode, Reason, Refusal, Rule, RuleLevels};
use crate::scim::user::User;
use crate::store::{TakenValue, UniqueValue, UserConflicts};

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

/// Takes the local account that has a new user's login out of their conflicts, since they adopt it.
pub fn take_adopted(conflicts: &mut UserConflicts) -> Option<Account> {
    let is_local = |TakenValue { value, holder, .. }: &mut TakenValue| {
        *value == UniqueValue::Login
            && holder.account.kind == AccountKind::User
            && holder.scim_id.is_none()
    };
    conflicts.taken.take_if(is_local).map(|taken| taken.holder.account)
}

/// Says who has the value that [`check_conflicts`] refuses a user for.
pub fn conflict(conflicts: &UserConflicts, user: &User, is_create: bool) -> Option<Conflict> {
    let taken = conflicts.taken.as_ref()?;
    Some(Conflict {
        holder: Subject::of_account(&taken.holder, taken.user.as_ref()),
        is_duplicate: is_create && taken.value != UniqueValue::Login,
        external_id: user.external_id.clone(),
    })
}

/// Refuses a `userName`, an `externalId` or a login that is taken, and reports a shared email.
pub fn check_conflicts(
    conflicts: &UserConflicts,
    user: &User,
    login: &str,
    policy: &Policy,
    findings: &Findings,
) -> Result<(), Refusal> {
    if let Some(TakenValue { value, holder, .. }) = &conflicts.taken {
        let exists = |attribute: &str, value: &str| {
            Reason::Uniqueness
                .because(format!("A user with the {attribute} {} already exists.", quote(value)))
        };
        return Err(match value {
            UniqueValue::UserName => {
                exists("userName", &user.user_name).with_cause(Cause::UserNameTaken)
            }
            UniqueValue::ExternalId => {
                exists("externalId", user.external_id.as_deref().unwrap_or_default())
                    .with_cause(Cause::ExternalIdTaken)
            }
            UniqueValue::Login => refuse_login(holder, user, login, policy),
        });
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

fn refuse_login(holder: &LinkedAccount, user: &User, login: &str, policy: &Policy) -> Refusal {
    let (reason, start) = match policy.login_conflict {
        _ if policy.platform.suspended_login_is_owned && holder.account.suspended.is_some() => {
            (Reason::InvalidValue, "Another user already owns the account. ")
        }
        LoginConflict::Conflict => (Reason::Uniqueness, ""),
        LoginConflict::BadRequest => (Reason::InvalidValue, ""),
    };
    let message = format!(
        "{start}userName {} gives the login {}, which is taken by {}.",
        quote(&user.user_name),
        quote(login),
        describe(holder)
    );
    reason.because(message).with_cause(match holder.account.kind {
        AccountKind::Organization => Cause::LoginTakenByOrganization,
        _ => Cause::LoginTaken,
    })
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
