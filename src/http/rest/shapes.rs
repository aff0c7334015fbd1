//! Records in the shapes of GitHub's OpenAPI description. Most of their URLs lead to endpoints
//! that are not emulated, but typed clients need them.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::base::Timestamp;
use crate::base::json::merged;
use crate::directory::{Account, AccountKind, GroupRecord, GroupUsage};

pub fn simple_user(account: &Account, origin: &str) -> Value {
    let url = format!("{origin}/api/v3/users/{}", account.login());
    let links = json!({
        "url": url,
        "followers_url": format!("{url}/followers"),
        "following_url": format!("{url}/following{{/other_user}}"),
        "gists_url": format!("{url}/gists{{/gist_id}}"),
        "starred_url": format!("{url}/starred{{/owner}}{{/repo}}"),
        "subscriptions_url": format!("{url}/subscriptions"),
        "organizations_url": format!("{url}/orgs"),
        "repos_url": format!("{url}/repos"),
        "events_url": format!("{url}/events{{/privacy}}"),
        "received_events_url": format!("{url}/received_events"),
        "gravatar_id": "",
        "site_admin": account.site_admin,
    });
    merged(identity(account, origin), links)
}

/// The private view, since the description forbids `suspended_at` in the public one.
pub fn full_user(account: &Account, origin: &str) -> Value {
    let profile = json!({
        "user_view_type": "private",
        "name": account.name,
        "email": account.email,
        "suspended_at": account.suspended.as_ref().map(Timestamp::whole_seconds),
        "company": null,
        "blog": null,
        "location": null,
        "hireable": null,
        "bio": null,
        "private_gists": 0,
        "total_private_repos": 0,
        "owned_private_repos": 0,
        "disk_usage": 0,
        "collaborators": 0,
        "two_factor_authentication": false,
    });
    merged(merged(simple_user(account, origin), profile), activity(account))
}

pub fn team_member(account: &Account, origin: &str) -> Value {
    merged(simple_user(account, origin), json!({"role": "member", "inherited": false}))
}

pub fn organization(account: &Account, origin: &str) -> Value {
    let url = format!("{origin}/api/v3/orgs/{}", account.login());
    let profile = json!({
        "name": account.name.as_deref().unwrap_or(account.login()),
        "url": url,
        "repos_url": format!("{url}/repos"),
        "events_url": format!("{url}/events"),
        "hooks_url": format!("{url}/hooks"),
        "issues_url": format!("{url}/issues"),
        "members_url": format!("{url}/members{{/member}}"),
        "public_members_url": format!("{url}/public_members{{/member}}"),
        "description": null,
        "has_organization_projects": false,
        "has_repository_projects": false,
        "archived_at": null,
    });
    merged(merged(identity(account, origin), profile), activity(account))
}

pub fn group_summary(group: &GroupRecord) -> Value {
    json!({
        "group_id": group.seq,
        "group_name": group.display_name,
        "updated_at": group.meta.last_modified.whole_seconds(),
    })
}

pub fn group(usage: &GroupUsage) -> Value {
    let teams: Value = usage
        .teams
        .iter()
        .map(|team| json!({"team_id": team.id, "team_name": team.name}))
        .collect();
    let members = usage.members.items.iter().map(|(account, _)| {
        json!({
            "member_id": account.id,
            "member_login": account.login(),
            "member_name": account.name.as_deref().unwrap_or_default(),
            "member_email": account.email.as_deref().unwrap_or_default(),
        })
    });
    merged(
        group_summary(&usage.group),
        json!({"teams": teams, "members": members.collect::<Value>()}),
    )
}

fn identity(account: &Account, origin: &str) -> Value {
    let kind = if account.kind == AccountKind::Organization { "Organization" } else { "User" };
    json!({
        "login": account.login(),
        "id": account.id,
        "node_id": BASE64_STANDARD.encode(format!("0{}:{kind}{}", kind.len(), account.id)),
        "type": kind,
        "avatar_url": format!("{origin}/avatars/u/{}", account.id),
        "html_url": format!("{origin}/{}", account.login()),
    })
}

fn activity(account: &Account) -> Value {
    json!({
        "public_repos": 0,
        "public_gists": 0,
        "followers": 0,
        "following": 0,
        "created_at": account.meta.created.whole_seconds(),
        "updated_at": account.meta.last_modified.whole_seconds(),
    })
}
