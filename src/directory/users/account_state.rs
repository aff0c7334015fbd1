//! How an account follows its identity.

use super::login;
use crate::base::Timestamp;
use crate::directory::policy::Idp;
use crate::scim::render::Meta;
use crate::scim::user::{Role, User};
use crate::store::{Account, AccountKind};

pub fn new(id: i64, login: &str, now: &Timestamp) -> Account {
    Account {
        id,
        kind: AccountKind::User,
        handle: Some(login.to_owned()),
        alias: None,
        email: None,
        name: None,
        site_admin: false,
        suspended: None,
        meta: Meta::new(now),
    }
}

/// `account` as it is once its identity is `user`, whose `userName` gives `handle`.
pub fn following(
    account: &Account,
    user: &User,
    handle: &str,
    idp: Idp,
    now: &Timestamp,
) -> Account {
    let mut next = Account {
        handle: Some(handle.to_owned()),
        alias: None,
        email: user.primary_email().map(str::to_owned),
        name: user.display_name.clone().or_else(|| user.name.formatted.clone()),
        site_admin: user.has_role(Role::EnterpriseOwner),
        suspended: None,
        ..account.clone()
    };
    if !user.active {
        let alias = account.alias.clone().unwrap_or_else(|| login::alias(account.id, handle));
        if idp != Idp::Entra {
            next.email = next.email.map(|_| obfuscated_email(&alias));
        }
        next.alias = Some(alias);
        next.suspended = Some(account.suspended.as_ref().unwrap_or(now).clone());
    }
    if next != *account {
        next.meta.last_modified = now.clone();
    }
    next
}

/// What stays of an account when its identity is deleted: nothing that names the person.
pub fn erased(account: &Account, now: &Timestamp) -> Account {
    let alias = account.alias.clone().unwrap_or_else(|| login::alias(account.id, account.login()));
    Account {
        id: account.id,
        kind: AccountKind::Deleted,
        handle: None,
        email: Some(obfuscated_email(&alias)),
        alias: Some(alias),
        name: None,
        site_admin: false,
        suspended: Some(account.suspended.as_ref().unwrap_or(now).clone()),
        meta: Meta { last_modified: now.clone(), ..account.meta.clone() },
    }
}

fn obfuscated_email(alias: &str) -> String {
    format!("{alias}@obfuscated.invalid")
}
