//! These pages show groups, with their members, linked teams and history.

use maud::html;

use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::{Listing, PageId};
use crate::http::inspector::history::History;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets::{self, optional};
use crate::http::request::extract::Current;
use crate::model::HistoryOf;

pub async fn list(Current(sandbox): Current, viewer: Viewer, listing: Listing) -> PageResult {
    let pager = listing.pager()?;
    let page = sandbox.directory.find_groups(&listing.search(), pager.window()).await?;
    let mut rows = Vec::new();
    for group in &page.items {
        rows.push((group, sandbox.directory.group_summary(group).await?));
    }
    let empty = listing.when_empty("No group has been provisioned.", "No group matches.");
    let content = html! {
        (widgets::heading("Groups", html! {}))
        (listing.search_form("Name or id"))
        (pager.table(page.total, empty, &["Group", "externalId", "Members", "Teams"], html! {
            @for (group, (teams, members)) in &rows {
                tr {
                    td { (widgets::group_link(&viewer, group)) }
                    td data-label="externalId" { (optional(group.external_id.as_deref())) }
                    td data-label="Members" { (widgets::number(*members)) }
                    td data-label="Teams" { (widgets::teams(&viewer, teams)) }
                }
            }
        }))
    };
    Ok(layout::page(Some(Tab::Groups), "Groups", content))
}

pub async fn show(
    Current(sandbox): Current,
    viewer: Viewer,
    id: PageId,
    listing: Listing,
) -> PageResult {
    let (directory, pager) = (&sandbox.directory, listing.pager()?);
    let group = directory.group_by_number(id.number()).await?;
    let (teams, _) = directory.group_summary(&group).await?;
    let members = directory.search_group_members(&group, &listing.search(), pager.window()).await?;
    let history = History { of: HistoryOf::Group(group.id.clone()), names: Vec::new() };
    let history = history.render(&viewer, &sandbox, &listing).await?;
    let empty = listing.when_empty("This group has no members.", "No member matches.");
    let content = html! {
        (widgets::heading(&group.display_name, html! { a.end href="#history" { "History" } }))
        section.card {
            dl {
                dt { "id" } dd { code { (group.id) } }
                dt { "externalId" } dd { (optional(group.external_id.as_deref())) }
                dt { "REST group_id" } dd { (group.seq) }
                dt { "Modified" } dd { (widgets::time(&group.meta.last_modified)) }
                dt { "Teams" } dd { (widgets::teams(&viewer, &teams)) }
            }
        }
        h2 { "Members" }
        (listing.search_form("A member's name, login or email"))
        (pager.table(members.total, empty, &["Person", "Email", "State"], html! {
            @for member in &members.items {
                tr {
                    td { (widgets::person(&viewer, member)) }
                    td { @if member.account.suspended.is_some() { span.muted { "hidden" } } @else { (optional(member.account.email.as_deref())) } }
                    td.tight { (widgets::state(&member.account)) }
                }
            }
        }))
        @if members.items.iter().any(|member| member.account.suspended.is_some()) {
            (widgets::footnote("A suspended member stays stored, but is hidden from SCIM and from the teams."))
        }
        (history)
    };
    Ok(layout::page(Some(Tab::Groups), &group.display_name, content))
}
