//! Teams.

use serde::Deserialize;
use serde_json::json;

use super::errors::unprocessable;
use super::organizations::Organization;
use super::paging::Paging;
use super::shapes;
use crate::http::call::Call;
use crate::http::error::Answer;
use crate::http::extract::Segments;
use crate::http::reply::Reply;

/// The `{team}` of the path.
#[derive(Deserialize)]
pub struct Slug {
    pub team: String,
}

pub async fn members(
    Organization(organization): Organization,
    Segments(Slug { team }): Segments<Slug>,
    call: Call,
    paging: Paging,
) -> Answer {
    let team = call.directory().team(&organization, &team).await?;
    match paging.parameters.get("role")? {
        None | Some("all" | "member") => {}
        // A group gives its members no other role.
        Some("maintainer") => return Ok(Reply::plain(&json!([]))),
        Some(_) => return Err(unprocessable("role must be member, maintainer or all.")),
    }
    let page = call.directory().team_members(&team, paging.window()).await?;
    let members = page.items.iter().map(|(account, _)| shapes::team_member(account, &call.origin));
    Ok(paging.reply(&members.collect(), paging.numbered_links(page.total)))
}
