//! Whether a user gets a login, and whose account. The server and a dry run both decide here.

use super::login;
use crate::base::text::{fold, quote};
use crate::directory::policy::LoginConflict;
use crate::model::{Account, AccountKind};
use crate::rules::{Findings, Reason, Refusal, Rule};
use crate::scim::user::User;
use crate::store::UserConflicts;

/// The login of a new user.
pub fn login_for(user: &User, reserved: &[String], findings: &Findings) -> Result<String, Refusal> {
    let reserved_login = login::from_user_name(&user.user_name)?;
    login::check_rules(&user.user_name, &reserved_login, reserved, findings);
    findings.ensure_none_denied().map(|()| reserved_login)
}

/// Returns the account that a new user adopts, if there is one.
pub fn admit<'a>(
    claims: &'a UserConflicts,
    user: &User,
    reserved_login: &str,
    conflict: LoginConflict,
    findings: &Findings,
) -> Result<Option<&'a Account>, Refusal> {
    let is_local =
        |holder: &&Account| holder.kind == AccountKind::User && claims.login_user.is_none();
    let adopted = claims.login_holder.as_ref().filter(is_local);
    check_claims(claims, user, reserved_login, adopted, conflict, findings).map(|()| adopted)
}

pub fn emails(user: &User) -> Vec<&str> {
    user.emails.iter().map(|email| email.value.as_str()).collect()
}

pub fn check_claims(
    claims: &UserConflicts,
    user: &User,
    reserved_login: &str,
    adopted: Option<&Account>,
    conflict: LoginConflict,
    findings: &Findings,
) -> Result<(), Refusal> {
    if claims.user_name_taken {
        return Err(Reason::Uniqueness.because(format!(
            "A user with the userName {} already exists.",
            quote(&user.user_name)
        )));
    }
    if claims.external_id_taken {
        let external_id = quote(user.external_id.as_deref().unwrap_or_default());
        return Err(Reason::Uniqueness
            .because(format!("A user with the externalId {external_id} already exists.")));
    }
    if let Some(holder) = claims.login_holder.as_ref().filter(|_| adopted.is_none()) {
        let by = match (holder.kind, &claims.login_user) {
            (_, Some(id)) if holder.suspended.is_some() => format!("the suspended user {id}"),
            (_, Some(id)) => format!("the user {id}"),
            (AccountKind::Admin, _) => "the account that owns the tokens".into(),
            (AccountKind::Organization, _) => "an organization".into(),
            (AccountKind::Deleted, _) => "the account of a deleted user".into(),
            (AccountKind::User, _) => "a local account".into(),
        };
        let (user_name, login) = (quote(&user.user_name), quote(reserved_login));
        let reason = match conflict {
            LoginConflict::Conflict => Reason::Uniqueness,
            LoginConflict::BadRequest => Reason::InvalidValue,
        };
        return Err(reason.because(format!(
            "userName {user_name} gives the login {login}, which is taken by {by}."
        )));
    }
    if let Some(key) = &claims.shared_email
        && let Some((index, email)) =
            user.emails.iter().enumerate().find(|(_, email)| fold(&email.value) == *key)
    {
        let problem = format_args!("is {}, which another user has", quote(&email.value));
        findings.note(Rule::SharedEmail, format_args!("emails[{index}].value"), problem);
    }
    findings.ensure_none_denied()
}
