//! The state of an account, derived from its SCIM user.

use super::login;
use crate::base::Timestamp;
use crate::directory::policy::{Idp, Policy};
use crate::model::{Account, AccountKind, Platform};
use crate::scim::render::Meta;
use crate::scim::user::{Role, User};

pub fn new(id: i64, login: &str, now: &Timestamp) -> Account {
    Account {
        id,
        kind: AccountKind::User,
        reserved_login: Some(login.to_owned()),
        obfuscated_login: None,
        email: None,
        name: None,
        site_admin: false,
        suspended: None,
        meta: Meta::new(now),
    }
}

/// Returns `account` updated to match `user`. `login` is the login that its `userName` gives.
pub fn synced(
    account: &Account,
    user: &User,
    login: &str,
    policy: &Policy,
    now: &Timestamp,
) -> Account {
    let mut next = Account {
        reserved_login: Some(login.to_owned()),
        obfuscated_login: None,
        email: user.primary_email().map(str::to_owned),
        name: user.display_name.clone().or_else(|| user.name.formatted.clone()),
        site_admin: user.has_role(Role::EnterpriseOwner),
        suspended: None,
        ..account.clone()
    };
    if !user.active {
        let obfuscated_login = obfuscated_login_of(account, login, &policy.platform);
        if policy.idp != Idp::Entra {
            next.email = next.email.map(|_| obfuscated_email(&obfuscated_login));
        }
        next.obfuscated_login = Some(obfuscated_login);
        next.suspended = Some(account.suspended.as_ref().unwrap_or(now).clone());
    }
    if next != *account {
        next.meta.last_modified = now.clone();
    }
    next
}

/// Returns what remains of an account after its SCIM user is deleted. Nothing in it identifies the
/// person.
pub fn erased(account: &Account, platform: &Platform, now: &Timestamp) -> Account {
    let obfuscated_login = obfuscated_login_of(account, account.login(), platform);
    Account {
        id: account.id,
        kind: AccountKind::Deleted,
        reserved_login: None,
        email: Some(obfuscated_email(&obfuscated_login)),
        obfuscated_login: Some(obfuscated_login),
        name: None,
        site_admin: false,
        suspended: Some(account.suspended.as_ref().unwrap_or(now).clone()),
        meta: Meta { last_modified: now.clone(), ..account.meta.clone() },
    }
}

/// Returns the obfuscated login that the account already has, or else derives one from `login`.
fn obfuscated_login_of(account: &Account, login: &str, platform: &Platform) -> String {
    account
        .obfuscated_login
        .clone()
        .unwrap_or_else(|| login::obfuscate(account.id, login, platform))
}

fn obfuscated_email(obfuscated_login: &str) -> String {
    format!("{obfuscated_login}@obfuscated.invalid")
}
