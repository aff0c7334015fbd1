//! The SCIM users with the accounts that they produced.

use maud::{Markup, html};

use crate::directory::Directory;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets::{self, listed, optional};
use crate::http::request::extract::Current;
use crate::model::{GroupRecord, UserRecord};

const GROUPS_IN_A_ROW: usize = 3;

pub async fn list(Current(sandbox): Current, viewer: Viewer, listing: Listing) -> PageResult {
    let pager = listing.pager()?;
    let page = sandbox.directory.search_users(&listing.search(), pager.window()).await?;
    let empty = listing.when_empty("No user has been provisioned.", "No user matches.");
    let columns = ["SCIM identity", "externalId", "Account login", "State", "Roles", "Groups"];
    let others = other_accounts(&sandbox.directory, &viewer, &listing).await?;
    let content = html! {
        (widgets::heading("Users", html! {
            a.button.end href=(viewer.href("download/state")) download="ghes-scim-state.json" { "Export all" }
        }))
        (listing.search_form("Name, userName, login, email or id"))
        (pager.table(page.total, empty, &columns, html! { @for (record, groups) in &page.items { (row(&viewer, record, groups)) } }))
        (others)
    };
    Ok(layout::page(Some(Tab::Users), "Users", content))
}

/// Renders the accounts without a SCIM user that a search finds, and says where else to look.
async fn other_accounts(
    directory: &Directory,
    viewer: &Viewer,
    listing: &Listing,
) -> Result<Markup, PageError> {
    if listing.typed.is_empty() {
        return Ok(widgets::footnote("A search also finds accounts that have no SCIM user."));
    }
    let pager = listing.pager_named("accounts")?;
    let page = directory.search_other_accounts(&listing.search(), pager.window()).await?;
    let query = form_urlencoded::byte_serialize(listing.typed.as_bytes()).collect::<String>();
    Ok(html! {
        @if page.total > 0 {
            h2 { "Accounts without a SCIM user" }
            (pager.table(page.total, "", &["Person", "Email", "State"], html! {
                @for person in &page.items {
                    tr {
                        td { (widgets::person(viewer, person)) }
                        td { (optional(person.account.email.as_deref())) }
                        td.tight { (widgets::state(&person.account)) }
                    }
                }
            }))
        }
        p.muted.footnote {
            "For somebody who was renamed or deleted, "
            a href=(viewer.href(format_args!("audit-log?q={query}"))) { "search the audit log" } " for their old login."
        }
    })
}

fn row(viewer: &Viewer, record: &UserRecord, groups: &[GroupRecord]) -> Markup {
    let UserRecord { id, user, account, .. } = record;
    html! {
        tr {
            td {
                a href=(viewer.href(format_args!("users/{id}"))) { (user.user_name) }
                @if let Some(name) = &user.display_name { div.muted { (name) } }
            }
            td data-label="externalId" { (optional(user.external_id.as_deref())) }
            td data-label="Login" { code.hash[account.obfuscated_login.is_some()] { (account.login()) } }
            td.tight { (widgets::state(account)) }
            td data-label="Roles" { (roles(record)) }
            td data-label="Groups" {
                (listed(groups.iter().take(GROUPS_IN_A_ROW).map(|group| widgets::group_link(viewer, group))))
                (widgets::and_more(groups.len().saturating_sub(GROUPS_IN_A_ROW)))
            }
        }
    }
}

pub fn roles(record: &UserRecord) -> Markup {
    listed(record.user.roles().iter().map(|role| html! { (role.value) }))
}
