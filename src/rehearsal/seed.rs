//! The instance as a seed, so that a connector, a plan and links can be tried on a copy.

use std::collections::{BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::input::{ExistingAccount, ExistingAccounts};
use super::problem::some_of;
use super::report::RehearsalReport;
use super::sync::scim_body;
use super::teams::{ExistingTeam, Teams};
use crate::base::text::{fold, quote};
use crate::directory::{LocalAccount, team_slug};
use crate::model::{ADMIN_ID, Platform};

const START: &str = "{\"accounts\":[";
const KEYS: [&str; 2] = ["accounts", "organizations"];
const PROVISIONED_KEYS: [&str; 4] = ["accounts", "users", "groups", "organizations"];
const MAX_NAME_BYTES: usize = 1024;
/// One is enough to get a link refused, so a wrong count need not fill the seed.
const MAX_HIDDEN_MEMBERS: usize = 100;
/// An id must fit a JSON number exactly.
const MAX_ID: u64 = 1 << 52;

/// Returns true for a seed that [`to_seed`] wrote, and to which no list was added since.
pub fn is_own_seed(bytes: &[u8]) -> bool {
    let has_own_keys =
        |seed: IndexMap<String, Value>| seed.keys().eq(KEYS) || seed.keys().eq(PROVISIONED_KEYS);
    bytes.starts_with(START.as_bytes()) && serde_json::from_slice(bytes).is_ok_and(has_own_keys)
}

/// Returns the seed's JSON, and a remark for each thing that a seed cannot hold. With `report`, it
/// also has the people and the groups, as they are after the first sync.
pub fn to_seed(
    accounts: &ExistingAccounts,
    teams: &Teams,
    report: Option<&RehearsalReport>,
) -> (String, Vec<String>) {
    let mut seed = SeedBuilder {
        logins: HashSet::from([Platform::DEFAULT.setup_user()]),
        ..Default::default()
    };
    let provisioned = report.map(|report| (seed.users(report, accounts), seed.groups(report)));
    let results = report.iter().flat_map(|report| &report.accounts);
    let adopted: HashSet<&String> =
        results.filter(|it| it.adopted_by.is_some()).map(|it| &it.account.login).collect();
    let is_local = |account: &&ExistingAccount| !adopted.contains(&account.login);
    let mut locals: Vec<Value> =
        accounts.users.iter().filter(is_local).filter_map(|it| seed.account(it)).collect();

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
    // The export does not say who a team's suspended members are, so all teams share some.
    let hidden = teams.list().map(ExistingTeam::hidden_members).max().unwrap_or(0);
    seed.hidden = (1..)
        .map(|number| format!("hidden-member-{number}"))
        .filter(|login| !seed.logins.contains(login) && !by_organization.contains_key(login))
        .take(hidden.min(MAX_HIDDEN_MEMBERS))
        .collect();
    locals.extend(seed.hidden.iter().map(|login| json!({"login": login, "suspended": true})));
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
    let text = match provisioned {
        Some((users, groups)) => {
            to_text(&PROVISIONED_KEYS, &[locals, users, groups, organizations])
        }
        None => to_text(&KEYS, &[locals, organizations]),
    };
    (text, seed.remarks)
}

/// Writes one entry on each line.
fn to_text(keys: &[&str], lists: &[Vec<Value>]) -> String {
    let list = |(key, entries): (&&str, &Vec<Value>)| {
        let lines: Vec<String> = entries.iter().map(|entry| format!("\n{entry}")).collect();
        format!("\"{key}\":[{}\n]", lines.join(","))
    };
    format!("{{{}}}\n", keys.iter().zip(lists).map(list).collect::<Vec<_>>().join(","))
}

fn without_defaults(mut entry: Value) -> Value {
    if let Some(keys) = entry.as_object_mut() {
        keys.retain(|_, value| !value.is_null() && *value != false);
    }
    entry
}

#[derive(Default)]
struct SeedBuilder<'a> {
    /// The folded logins of the people in the seed.
    logins: HashSet<String>,
    ids: HashSet<u64>,
    /// The logins of the suspended accounts that stand in for teams' hidden members.
    hidden: Vec<String>,
    missing_members: BTreeSet<&'a str>,
    remarks: Vec<String>,
}

impl<'a> SeedBuilder<'a> {
    fn users(&mut self, report: &RehearsalReport, accounts: &ExistingAccounts) -> Vec<Value> {
        let mut users = Vec::new();
        for (index, result) in report.people.iter().enumerate() {
            if !result.outcome.has_account() {
                continue;
            }
            let Some(login) = &result.login else { continue };
            let mut user = scim_body(index, result.person);
            if let Some(id) = accounts.user_by_login(login).and_then(|it| self.id_of(it)) {
                user["account"] = json!({"id": id});
            }
            users.push(user);
            self.logins.insert(fold(login));
        }
        users
    }

    fn groups(&mut self, report: &RehearsalReport) -> Vec<Value> {
        let user_names: HashMap<&String, &String> = (report.people.iter())
            .filter(|it| it.outcome.has_account())
            .filter_map(|it| Some((it.login.as_ref()?, &it.person.user_name)))
            .collect();
        let mut groups = Vec::new();
        for group in &report.groups {
            if group.name.is_empty() || group.name.len() > MAX_NAME_BYTES {
                let name = quote(group.name);
                self.remarks.push(format!(
                    "The seed leaves out the group {name}, whose name is not valid."
                ));
                continue;
            }
            let members: Vec<_> = group.logins.iter().filter_map(|it| user_names.get(it)).collect();
            groups.push(json!({"displayName": group.name, "members": members}));
        }
        groups
    }

    fn account(&mut self, account: &ExistingAccount) -> Option<Value> {
        if !self.fits(&account.login, None) {
            return None;
        }
        let email = account.email.as_deref().filter(|email| self.fits(&account.login, Some(email)));
        self.logins.insert(fold(&account.login));
        Some(without_defaults(json!({
            "id": self.id_of(account),
            "login": account.login,
            "email": email,
            "siteAdmin": account.is_site_admin,
            "suspended": account.is_suspended,
        })))
    }

    /// Keeps the id if it can, because a plan names each account by its id too.
    fn id_of(&mut self, account: &ExistingAccount) -> Option<u64> {
        let id = account.id?;
        if (ADMIN_ID.unsigned_abs() + 1..MAX_ID).contains(&id) && self.ids.insert(id) {
            return Some(id);
        }
        if !account.is_built_in {
            self.remarks.push(format!(
                "The seed gives {} another id than {id}. To rename it on the copy, empty its account_id in a copy of the plan.",
                quote(&account.login)
            ));
        }
        None
    }

    /// Returns true if a seed can hold the login and the email, and otherwise adds a remark on why not.
    fn fits(&mut self, login: &str, email: Option<&str>) -> bool {
        let account =
            LocalAccount { login: login.into(), email: email.map(Into::into), name: None };
        let fault = match account.check() {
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
        let is_valid = |name: &String| !team_slug(name).is_empty() && name.len() <= MAX_NAME_BYTES;
        let mut entries = Vec::new();
        let mut everybody = BTreeSet::new();
        for team in teams {
            if !is_valid(&team.name) {
                self.remarks.push(format!(
                    "The seed leaves out the team {}, whose name gives no valid slug.",
                    quote(&team.name)
                ));
                continue;
            }
            let (mut logins, missing): (Vec<&String>, Vec<_>) =
                team.members.values().partition(|it| self.logins.contains(&fold(it)));
            self.missing_members.extend(missing.into_iter().map(String::as_str));
            logins.extend(self.hidden.iter().take(team.hidden_members()));
            let member = |login: &&String| {
                if team.maintainers.contains(&fold(login)) {
                    json!({"login": login, "role": "maintainer"})
                } else {
                    json!(login)
                }
            };
            entries.push(without_defaults(json!({
                "name": team.name,
                "parent": team.parent.as_ref().filter(|parent| is_valid(parent)),
                "members": logins.iter().map(member).collect::<Value>(),
            })));
            everybody.extend(logins);
        }
        // Before SCIM, whoever is in a team is a direct member of its organization too.
        Some(if entries.is_empty() {
            json!({"login": login})
        } else {
            json!({"login": login, "members": everybody, "teams": entries})
        })
    }
}
