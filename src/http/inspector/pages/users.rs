//! The SCIM users with the accounts that they produced.

use maud::{Markup, html};

use crate::base::paging::Page;
use crate::directory::FoundPeople;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::{Listing, Pager};
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets::{self, listed, optional};
use crate::http::request::extract::Current;
use crate::model::{GroupRecord, LinkedAccount, UserRecord};

const GROUPS_IN_A_ROW: usize = 3;

pub async fn list(Current(sandbox): Current, viewer: Viewer, listing: Listing) -> PageResult {
    let pager = listing.pager()?;
    let other_pager = listing.pager_named("accounts")?;
    let FoundPeople { users: page, others } = sandbox
        .directory
        .search_people(&listing.search(), pager.window(), other_pager.window())
        .await?;
    let empty = listing.when_empty("No user has been provisioned.", "No user matches.");
    let columns = ["SCIM identity", "externalId", "Account login", "State", "Roles", "Groups"];
    let others = other_accounts(&others, &other_pager, &viewer, &listing);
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
fn other_accounts(
    page: &Page<LinkedAccount>,
    pager: &Pager,
    viewer: &Viewer,
    listing: &Listing,
) -> Markup {
    if listing.typed.is_empty() {
        return widgets::footnote("A search also finds accounts that have no SCIM user.");
    }
    let query = form_urlencoded::byte_serialize(listing.typed.as_bytes()).collect::<String>();
    html! {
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
    }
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
            td data-label="Login" {
                code { (account.reserved_login.as_deref().unwrap_or_default()) }
                @if let Some(hash) = &account.obfuscated_login { div.muted { "shown as " code.hash title=(hash) { (hash) } } }
            }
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
