//! Converts the accounts into a seed, so that a real connector can be tested against them.

use serde_json::{Value, json};

use super::input::ExistingAccounts;
use crate::base::text::quote;
use crate::directory::LocalAccount;
use crate::model::ADMIN_LOGIN;

/// Returns the seed's JSON, and a note for each account or email that a seed cannot hold.
pub fn to_seed(accounts: &ExistingAccounts) -> (String, Vec<String>) {
    let mut notes = Vec::new();
    let mut fits = |login: &str, email: Option<&str>| {
        let fault =
            match (LocalAccount { login: login.into(), email: email.map(Into::into), name: None })
                .check()
            {
                _ if login.eq_ignore_ascii_case(ADMIN_LOGIN) => {
                    "Every server has it already.".into()
                }
                Err(refusal) => refusal.to_string(),
                Ok(()) => return true,
            };
        let part = if email.is_some() { "the email of " } else { "" };
        notes.push(format!("The seed leaves out {part}{}. {fault}", quote(login)));
        false
    };
    let mut users = Vec::new();
    for account in &accounts.users {
        if fits(&account.login, None) {
            let email = account.email.as_deref().filter(|email| fits(&account.login, Some(email)));
            let mut entry = json!({"login": account.login, "email": email, "siteAdmin": account.is_site_admin, "suspended": account.is_suspended});
            if let Some(keys) = entry.as_object_mut() {
                keys.retain(|_, value| !value.is_null() && *value != false);
            }
            users.push(entry);
        }
    }
    let organizations = accounts.organizations.iter().filter(|login| fits(login, None));
    let organizations: Vec<Value> = organizations.map(|login| json!({"login": login})).collect();
    let lines = |entries: &[Value]| {
        entries.iter().map(|entry| format!("\n{entry}")).collect::<Vec<_>>().join(",")
    };
    (
        format!(
            "{{\"accounts\":[{}\n],\"organizations\":[{}\n]}}\n",
            lines(&users),
            lines(&organizations)
        ),
        notes,
    )
}
