//! Records in the schemas of GitHub's OpenAPI description. Most of their URLs lead to endpoints
//! that are not emulated, but typed clients require those fields.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::base::Timestamp;
use crate::base::json::merged;
use crate::directory::{GroupUsage, TeamProfile};
use crate::http::request::context::RequestContext;
use crate::model::{Account, AccountKind, GroupRecord, LinkedAccount, Membership, Team};

pub fn simple_user(account: &Account, request: &RequestContext) -> Value {
    let url = format!("{}/users/{}", request.api_url(), account.login());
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
        "site_admin": account.site_admin && request.platform().has_site_administration,
    });
    merged(account_basics(account, request), links)
}

/// Renders a user's private view, because GitHub's schema forbids `suspended_at` in the public one.
pub fn full_user(account: &Account, request: &RequestContext) -> Value {
    let mut profile = json!({
        "user_view_type": "private",
        "name": account.name,
        "email": account.email,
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
    if !request.platform().suspension_is_a_role {
        profile["suspended_at"] = json!(account.suspended.as_ref().map(Timestamp::whole_seconds));
    }
    merged(merged(simple_user(account, request), profile), activity(account))
}

pub fn team_member(member: &Membership, request: &RequestContext) -> Value {
    merged(
        simple_user(&member.person.account, request),
        json!({"role": member.role.name("maintainer"), "inherited": member.is_inherited}),
    )
}

pub fn team_membership(team: &Team, member: &Membership, request: &RequestContext) -> Value {
    let url = format!("{}/memberships/{}", team_url(team, request), member.person.account.login());
    json!({"url": url, "role": member.role.name("maintainer"), "state": "active"})
}

pub fn team(team: &Team, parent: Option<&Team>, request: &RequestContext) -> Value {
    merged(
        simple_team(team, request),
        json!({"parent": parent.map(|parent| simple_team(parent, request))}),
    )
}

pub fn full_team(profile: &TeamProfile, request: &RequestContext) -> Value {
    let details = json!({
        "members_count": profile.members,
        "repos_count": 0,
        "created_at": profile.team.meta.created.whole_seconds(),
        "updated_at": profile.team.meta.last_modified.whole_seconds(),
        "organization": organization(&profile.organization, request),
    });
    merged(team(&profile.team, profile.parent.as_ref(), request), details)
}

pub fn organization_membership(
    organization: &Account,
    member: &Membership,
    request: &RequestContext,
) -> Value {
    let url = organization_url(organization, request);
    let shows_suspension =
        member.person.account.suspended.is_some() && request.platform().suspension_is_a_role;
    json!({
        "url": format!("{url}/memberships/{}", member.person.account.login()),
        "state": "active",
        "role": if shows_suspension { "suspended" } else { member.role.name("admin") },
        "organization_url": url,
        "organization": simple_organization(organization, request),
        "user": simple_user(&member.person.account, request),
    })
}

pub fn simple_organization(account: &Account, request: &RequestContext) -> Value {
    let url = organization_url(account, request);
    let links = json!({
        "url": url,
        "repos_url": format!("{url}/repos"),
        "events_url": format!("{url}/events"),
        "hooks_url": format!("{url}/hooks"),
        "issues_url": format!("{url}/issues"),
        "members_url": format!("{url}/members{{/member}}"),
        "public_members_url": format!("{url}/public_members{{/member}}"),
        "description": null,
    });
    merged(account_basics(account, request), links)
}

pub fn organization(account: &Account, request: &RequestContext) -> Value {
    let profile = json!({
        "name": account.name.as_deref().unwrap_or(account.login()),
        "has_organization_projects": false,
        "has_repository_projects": false,
        "archived_at": null,
    });
    merged(merged(simple_organization(account, request), profile), activity(account))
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
    let members = usage.members.items.iter().map(|LinkedAccount { account, .. }| {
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

fn simple_team(team: &Team, request: &RequestContext) -> Value {
    let url = team_url(team, request);
    json!({
        "id": team.id,
        "node_id": node_id("Team", team.id),
        "name": team.name,
        "slug": team.slug,
        "description": team.description,
        "privacy": team.privacy,
        "notification_setting": team.notification_setting,
        "permission": team.permission,
        "type": "organization",
        "organization_id": team.organization_id,
        "url": url,
        "html_url": format!("{}/orgs/{}/teams/{}", request.origin, team.organization, team.slug),
        "members_url": format!("{url}/members{{/member}}"),
        "repositories_url": format!("{url}/repos"),
    })
}

/// Returns a team's API URL. It uses ids, so that it still works after a rename.
fn team_url(team: &Team, request: &RequestContext) -> String {
    format!("{}/organizations/{}/team/{}", request.api_url(), team.organization_id, team.id)
}

fn organization_url(account: &Account, request: &RequestContext) -> String {
    format!("{}/orgs/{}", request.api_url(), account.login())
}

pub fn node_id(kind: &str, id: i64) -> String {
    BASE64_STANDARD.encode(format!("0{}:{kind}{id}", kind.len()))
}

fn account_basics(account: &Account, request: &RequestContext) -> Value {
    let kind = if account.kind == AccountKind::Organization { "Organization" } else { "User" };
    json!({
        "login": account.login(),
        "id": account.id,
        "node_id": node_id(kind, account.id),
        "type": kind,
        "avatar_url": format!("{}/avatars/u/{}", request.origin, account.id),
        "html_url": format!("{}/{}", request.origin, account.login()),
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
