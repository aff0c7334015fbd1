//! Groups, with their members, linked teams and history.

use maud::html;

use crate::base::paging::Window;
use crate::base::text::with_commas;
use crate::emulator::Sandbox;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::{Listing, PageId};
use crate::http::inspector::history::History;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets::{self, optional};
use crate::http::request::extract::Current;

/// This many of a deleted group's newest events are read to find its name.
const EVENTS_FOR_NAME: Window = Window { offset: 0, limit: 10_000 };

pub async fn list(Current(sandbox): Current, viewer: Viewer, listing: Listing) -> PageResult {
    let pager = listing.pager()?;
    let page = sandbox.directory.search_groups_by_words(&listing.search(), pager.window()).await?;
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
                    td data-label="Members" { (with_commas(*members)) }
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
    let directory = &sandbox.directory;
    let pager = listing.pager()?;
    let group = match directory.group_by_id(&id.0).await? {
        Some(group) => group,
        None => match show_deleted(&sandbox, &viewer, &id.0, &listing).await? {
            Some(page) => return Ok(page),
            // An address may have the group's number in the REST API instead.
            None if id.number() > 0 => directory.group_by_number(id.number()).await?,
            None => {
                let message = "No group has that id, and none in the audit log had it.";
                return Err(PageError::not_found(message));
            }
        },
    };
    let (teams, _) = directory.group_summary(&group).await?;
    let members = directory.search_group_members(&group, &listing.search(), pager.window()).await?;
    let history = History::of_group(&group.id).render(&viewer, &sandbox, &listing).await?;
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

/// Shows the history of a group that only the audit log still knows.
async fn show_deleted(
    sandbox: &Sandbox,
    viewer: &Viewer,
    id: &str,
    listing: &Listing,
) -> Result<Option<layout::Content>, PageError> {
    let history = History::of_group(id);
    let events = sandbox.directory.history(&history.of, EVENTS_FOR_NAME).await?;
    let Some(name) = events.iter().find_map(|event| event.text("external_group")) else {
        return Ok(None);
    };
    let content = html! {
        (widgets::heading(name, html! { span.badge.bad { "deleted" } }))
        (history.render(viewer, sandbox, listing).await?)
    };
    Ok(Some(layout::page(Some(Tab::Groups), name, content)))
}
