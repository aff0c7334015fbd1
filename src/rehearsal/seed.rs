//! The accounts and the teams as a seed, so that a real connector can be tested against them.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::input::ExistingAccounts;
use super::problem::some_of;
use super::teams::{ExistingTeam, Teams};
use crate::base::text::{fold, quote};
use crate::directory::{LocalAccount, team_slug};
use crate::model::Platform;

const START: &str = "{\"accounts\":[";
const MAX_TEAM_NAME_BYTES: usize = 1024;

/// Returns true for a seed that [`to_seed`] wrote, and to which no users or groups were added since.
pub fn is_own_seed(bytes: &[u8]) -> bool {
    let has_own_keys =
        |seed: IndexMap<String, Value>| seed.keys().eq(["accounts", "organizations"]);
    bytes.starts_with(START.as_bytes()) && serde_json::from_slice(bytes).is_ok_and(has_own_keys)
}

/// Returns the seed's JSON, and a remark for each thing that a seed cannot hold.
pub fn to_seed(accounts: &ExistingAccounts, teams: &Teams) -> (String, Vec<String>) {
    let mut seed = SeedBuilder {
        logins: HashSet::from([Platform::DEFAULT.setup_user()]),
        ..Default::default()
    };
    let mut users = Vec::new();
    for account in &accounts.users {
        if seed.fits(&account.login, None) {
            let email =
                account.email.as_deref().filter(|email| seed.fits(&account.login, Some(email)));
            let mut entry = json!({"login": account.login, "email": email, "siteAdmin": account.is_site_admin, "suspended": account.is_suspended});
            if let Some(keys) = entry.as_object_mut() {
                keys.retain(|_, value| !value.is_null() && *value != false);
            }
            users.push(entry);
            seed.logins.insert(fold(&account.login));
        }
    }

    let mut by_organization: IndexMap<String, (&str, Vec<&ExistingTeam>)> = accounts
        .organizations
        .iter()
        .map(|login| (fold(login), (login.as_str(), Vec::new())))
        .collect();
    for team in teams.list() {
        by_organization
            .entry(fold(&team.organization))
            .or_insert((&team.organization, Vec::new()))
            .1
            .push(team);
    }
    let organizations: Vec<Value> = by_organization
        .values()
        .filter_map(|(login, teams)| seed.organization(login, teams))
        .collect();
    if !seed.missing_members.is_empty() {
        let names = some_of(seed.missing_members.iter().copied(), 10, seed.missing_members.len());
        seed.remarks.push(format!(
            "The seed's teams leave out these members, who have no account in it: {names}."
        ));
    }
    let lines = |entries: &[Value]| {
        entries.iter().map(|entry| format!("\n{entry}")).collect::<Vec<_>>().join(",")
    };
    (
        format!("{START}{}\n],\"organizations\":[{}\n]}}\n", lines(&users), lines(&organizations)),
        seed.remarks,
    )
}

#[derive(Default)]
struct SeedBuilder<'a> {
    /// The folded logins of the people in the seed.
    logins: HashSet<String>,
    missing_members: BTreeSet<&'a str>,
    remarks: Vec<String>,
}

impl<'a> SeedBuilder<'a> {
    /// Returns true if a seed can hold the login and the email, and otherwise adds a remark on why not.
    fn fits(&mut self, login: &str, email: Option<&str>) -> bool {
        let fault =
            match (LocalAccount { login: login.into(), email: email.map(Into::into), name: None })
                .check()
            {
                _ if login.eq_ignore_ascii_case(&Platform::DEFAULT.setup_user()) => {
                    "Every server already has that account.".into()
                }
                _ if self.logins.contains(&fold(login)) => "A user has that login.".into(),
                Err(refusal) => refusal.to_string(),
                Ok(()) => return true,
            };
        let part = if email.is_some() { "the email of " } else { "" };
        self.remarks.push(format!("The seed leaves out {part}{}. {fault}", quote(login)));
        false
    }

    fn organization(&mut self, login: &str, teams: &[&'a ExistingTeam]) -> Option<Value> {
        if !self.fits(login, None) {
            return None;
        }
        let mut entries = Vec::new();
        let mut everybody = BTreeSet::new();
        for team in teams {
            if team_slug(&team.name).is_empty() || team.name.len() > MAX_TEAM_NAME_BYTES {
                self.remarks.push(format!(
                    "The seed leaves out the team {}, whose name gives no valid slug.",
                    quote(&team.name)
                ));
                continue;
            }
            let (members, missing): (Vec<&String>, Vec<_>) =
                team.members.values().partition(|it| self.logins.contains(&fold(it)));
            self.missing_members.extend(missing.into_iter().map(String::as_str));
            entries.push(json!({"name": team.name, "members": members}));
            everybody.extend(members);
        }
        // Before SCIM, whoever is in a team is a direct member of its organization too.
        Some(if entries.is_empty() {
            json!({"login": login})
        } else {
            json!({"login": login, "members": everybody, "teams": entries})
        })
    }
}
