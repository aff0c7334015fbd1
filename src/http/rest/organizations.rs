//! Organizations, their teams, and external groups.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::paging::Paging;
use super::{not_emulated, not_found, shapes, unprocessable};
use crate::directory::{Account, AccountKind};
use crate::http::App;
use crate::http::call::{Call, segment};
use crate::http::reply::{ApiError, Reply};
use crate::scim::json::parse_body;
use crate::scim::text::quote;

pub enum Route<'a> {
    Itself,
    Groups,
    Group(i64),
    TeamGroups(Cow<'a, str>),
    TeamMembers(Cow<'a, str>),
}

impl<'a> Route<'a> {
    pub fn parse(segments: &[&'a str]) -> Option<Self> {
        Some(match *segments {
            [] => Self::Itself,
            ["external-groups"] => Self::Groups,
            ["external-group", number] => Self::Group(number.parse().ok()?),
            ["teams", slug, "external-groups"] => Self::TeamGroups(segment(slug)),
            ["teams", slug, "members"] => Self::TeamMembers(segment(slug)),
            _ => return None,
        })
    }
}

pub async fn handle(
    app: &App,
    login: &str,
    route: &Route<'_>,
    call: &Call<'_>,
) -> Result<Reply, ApiError> {
    let directory = &app.directory;
    let organization =
        directory.account(login).await?.filter(|account| account.kind == AccountKind::Organization);
    let organization = organization
        .ok_or_else(|| not_found(format!("the seed has no organization {}", quote(login))))?;
    let paging = Paging::read(call)?;
    match (route, call.method) {
        (Route::Itself, "GET") => {
            Ok(Reply::plain(&shapes::organization(&organization, call.origin)))
        }
        (Route::Groups, "GET") => {
            let text = paging.parameters.get("display_name")?.unwrap_or_default();
            let page = directory.search_groups(text, paging.window()).await?;
            let groups: Value = page.items.iter().map(shapes::group_summary).collect();
            Ok(paging.reply(&json!({"groups": groups}), paging.numbered_links(page.total)))
        }
        (Route::Group(number), "GET") => group(app, &organization, *number, &paging).await,
        (Route::TeamGroups(slug), "GET") => {
            let groups = match directory.team(&organization, slug).await?.group_seq {
                Some(number) => vec![shapes::group_summary(&directory.group(number).await?)],
                None => Vec::new(),
            };
            Ok(Reply::plain(&json!({"groups": groups})))
        }
        (Route::TeamGroups(slug), "PATCH") => {
            let number = parse_body(call.body)?.get("group_id").and_then(Value::as_i64);
            let number = number
                .ok_or_else(|| unprocessable("group_id is required, and must be an integer."))?;
            directory.link_team(&organization, slug, Some(number)).await?;
            group(app, &organization, number, &paging).await
        }
        (Route::TeamGroups(slug), "DELETE") => {
            directory.link_team(&organization, slug, None).await?;
            Ok(Reply::no_content())
        }
        (Route::TeamMembers(slug), "GET") => {
            let team = directory.team(&organization, slug).await?;
            match paging.parameters.get("role")? {
                None | Some("all" | "member") => {}
                // A group gives its members no other role.
                Some("maintainer") => return Ok(Reply::plain(&json!([]))),
                Some(_) => return Err(unprocessable("role must be member, maintainer or all.")),
            }
            let page = directory.team_members(&team, paging.window()).await?;
            let members =
                page.items.iter().map(|(account, _)| shapes::team_member(account, call.origin));
            Ok(paging.reply(&members.collect(), paging.numbered_links(page.total)))
        }
        _ => Err(not_emulated()),
    }
}

async fn group(
    app: &App,
    organization: &Account,
    number: i64,
    paging: &Paging<'_>,
) -> Result<Reply, ApiError> {
    let mut usage = app.directory.group_usage(number, true, paging.window()).await?;
    usage.teams.retain(|team| team.organization_id == organization.id);
    Ok(paging.reply(&shapes::group(&usage), paging.numbered_links(usage.members.total)))
}
