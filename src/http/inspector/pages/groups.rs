//! The pages that show groups, with their members and linked teams.

use axum::extract::Path;
use maud::html;

use crate::directory::GroupUsage;
use crate::http::error::ApiError;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::widgets::{self, optional};
use crate::http::request::extract::Current;
use crate::model::LinkedAccount;

pub async fn list(Current(sandbox): Current, listing: Listing) -> PageResult {
    let page = sandbox.directory.search_groups(&listing.search, listing.window()).await?;
    let mut rows = Vec::new();
    for group in &page.items {
        rows.push((group, sandbox.directory.group_summary(group).await?));
    }
    let content = html! {
        (widgets::heading("Groups", html! {}))
        (listing.search_form("Name"))
        @if page.total == 0 {
            (widgets::empty(if listing.search.is_empty() { "No group has been provisioned." } else { "No group matches." }))
        } @else {
            (widgets::table(&["Group", "externalId", "Members", "Teams"], html! {
                @for (group, (teams, members)) in &rows {
                    tr {
                        td { (widgets::group_link(group)) }
                        td data-label="externalId" { (optional(group.external_id.as_deref())) }
                        td data-label="Members" { (widgets::number(*members)) }
                        td data-label="Teams" { (widgets::teams(teams)) }
                    }
                }
            }))
            (listing.pager(page.total))
        }
    };
    Ok(layout::page(Some(Tab::Groups), "Groups", content))
}

pub async fn show(
    Current(sandbox): Current,
    Path(number): Path<String>,
    listing: Listing,
) -> PageResult {
    let number = number.parse().map_err(|_| ApiError::not_found("No group has that number."))?;
    let GroupUsage { group, teams, members } =
        sandbox.directory.group_usage(number, listing.window()).await?;
    let content = html! {
        (widgets::heading(&group.display_name, html! {}))
        section.card {
            dl {
                dt { "id" } dd { code { (group.id) } }
                dt { "externalId" } dd { (optional(group.external_id.as_deref())) }
                dt { "REST group_id" } dd { (group.seq) }
                dt { "Modified" } dd { (widgets::time(&group.meta.last_modified)) }
                dt { "Teams" } dd { (widgets::teams(&teams)) }
            }
        }
        h2 { "Members" }
        @if members.total == 0 {
            (widgets::empty("This group has no members."))
        } @else {
            p.muted { "A suspended member stays stored, but is hidden from SCIM and from the teams." }
            (widgets::table(&["Login", "Name", "Email", "State"], html! {
                @for LinkedAccount { account, scim_id: id } in &members.items {
                    tr {
                        td { a href={ "/_emulator/ui/users/" (id.as_deref().unwrap_or_default()) } { (account.login()) } }
                        td { (optional(account.name.as_deref())) }
                        td { (optional(account.email.as_deref())) }
                        td.tight { (widgets::state(account)) }
                    }
                }
            }))
            (listing.pager(members.total))
        }
    };
    Ok(layout::page(Some(Tab::Groups), &group.display_name, content))
}
