//! SCIM's groups as an organization sees them, and their links to teams.

use serde_json::{Value, json};

use super::errors::unprocessable;
use super::organizations::Organization;
use super::paging::Paging;
use super::shapes;
use super::teams::Slug;
use crate::base::text::excerpt;
use crate::directory::Account;
use crate::http::call::Call;
use crate::http::error::Answer;
use crate::http::extract::Segments;
use crate::http::reply::Reply;
use crate::rules::Rule;

pub async fn list(_: Organization, call: Call, paging: Paging) -> Answer {
    let text = paging.parameters.get("display_name")?.unwrap_or_default();
    let page = call.directory().search_groups(text, paging.window()).await?;
    let groups: Value = page.items.iter().map(shapes::group_summary).collect();
    Ok(paging.reply(&json!({"groups": groups}), paging.numbered_links(page.total)))
}

pub async fn get(
    Segments((_, number)): Segments<(String, i64)>,
    Organization(organization): Organization,
    call: Call,
    paging: Paging,
) -> Answer {
    show(&call, &organization, number, &paging).await
}

pub async fn of_team(
    Organization(organization): Organization,
    Segments(Slug { team }): Segments<Slug>,
    call: Call,
) -> Answer {
    let groups = match call.directory().team(&organization, &team).await?.group_seq {
        Some(number) => vec![shapes::group_summary(&call.directory().group(number).await?)],
        None => Vec::new(),
    };
    Ok(Reply::plain(&json!({"groups": groups})))
}

pub async fn link(
    Organization(organization): Organization,
    Segments(Slug { team }): Segments<Slug>,
    call: Call,
    paging: Paging,
) -> Answer {
    let body = call.json()?;
    for key in
        body.as_object().into_iter().flat_map(|keys| keys.keys()).filter(|key| *key != "group_id")
    {
        call.findings.note(Rule::UnknownAttribute, excerpt(key), "is no field of this operation");
    }
    call.findings.verdict()?;
    let number = body.get("group_id").and_then(Value::as_i64);
    let number =
        number.ok_or_else(|| unprocessable("group_id is required, and must be an integer."))?;
    call.directory().link_team(&organization, &team, Some(number)).await?;
    show(&call, &organization, number, &paging).await
}

pub async fn unlink(
    Organization(organization): Organization,
    Segments(Slug { team }): Segments<Slug>,
    call: Call,
) -> Answer {
    call.directory().link_team(&organization, &team, None).await?;
    Ok(Reply::no_content())
}

async fn show(call: &Call, organization: &Account, number: i64, paging: &Paging) -> Answer {
    let mut usage = call.directory().group_usage(number, true, paging.window()).await?;
    usage.teams.retain(|team| team.organization_id == organization.id);
    Ok(paging.reply(&shapes::group(&usage), paging.numbered_links(usage.members.total)))
}
