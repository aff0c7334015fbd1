//! The pages that show SCIM identities and the accounts that they produced.

use axum::extract::Path;
use maud::{Markup, html};

use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::widgets::{self, listed, optional};
use crate::http::request::extract::Current;
use crate::model::{GroupRecord, UserRecord};

const GROUPS_IN_A_ROW: usize = 3;

pub async fn list(Current(sandbox): Current, listing: Listing) -> PageResult {
    let page = sandbox.directory.search_users(&listing.search, listing.window()).await?;
    let content = html! {
        (widgets::heading("Users", html! {
            a.button.end href="/_emulator/ui/download/state" download="ghes-scim-state.json" { "Export all" }
        }))
        (listing.search_form("Name, userName, login, id or whole email"))
        @if page.total == 0 {
            (widgets::empty(if listing.search.is_empty() { "No user has been provisioned." } else { "No user matches." }))
        } @else {
            (widgets::table(&["SCIM identity", "externalId", "Account login", "State", "Roles", "Groups"], html! {
                @for (record, groups) in &page.items { (row(record, groups)) }
            }))
            (listing.pager(page.total))
        }
    };
    Ok(layout::page(Some(Tab::Users), "Users", content))
}

fn row(
    record @ UserRecord { id, user, account, .. }: &UserRecord,
    groups: &[GroupRecord],
) -> Markup {
    html! {
        tr {
            td {
                a href={ "/_emulator/ui/users/" (id) } { (user.user_name) }
                @if let Some(name) = &user.display_name { div.muted { (name) } }
            }
            td data-label="externalId" { (optional(user.external_id.as_deref())) }
            td data-label="Login" { code.hash[account.obfuscated_login.is_some()] { (account.login()) } }
            td.tight { (widgets::state(account)) }
            td data-label="Roles" { (roles(record)) }
            td data-label="Groups" {
                (listed(groups.iter().take(GROUPS_IN_A_ROW).map(widgets::group_link)))
                @if groups.len() > GROUPS_IN_A_ROW { span.muted { " and " (groups.len() - GROUPS_IN_A_ROW) " more" } }
            }
        }
    }
}

fn roles(record: &UserRecord) -> Markup {
    listed(record.user.roles().iter().map(|role| html! { (role.value) }))
}

pub async fn show(Current(sandbox): Current, Path(id): Path<String>) -> PageResult {
    let (record, groups) = sandbox.directory.user_with_groups(&id).await?;
    let UserRecord { id, user, account, meta, .. } = &record;
    let sources = sandbox.directory.membership_sources(account.id).await?;
    let title = user.display_name.as_ref().unwrap_or(&user.user_name);
    let content = html! {
        (widgets::heading(title, widgets::state(account)))
        div.columns {
            section.card.stack {
                h2 { "SCIM identity" }
                dl {
                    dt { "id" } dd { code { (id) } }
                    dt { "Created" } dd { (widgets::time(&meta.created)) }
                    dt { "Modified" } dd { (widgets::time(&meta.last_modified)) }
                }
                (widgets::snippet(&format!("{:#}", serde_json::json!(user))))
            }
            section.card.stack {
                h2 { "Account" }
                dl {
                    dt { "Login" } dd { code { (account.login()) } }
                    @if let Some(since) = &account.suspended {
                        dt { "Reserved login" } dd { code { (optional(account.reserved_login.as_deref())) } }
                        dt { "Suspended" } dd { (widgets::time(since)) }
                    }
                    dt { "Numeric id" } dd { (account.id) }
                    dt { "Name" } dd { (optional(account.name.as_deref())) }
                    dt { "Email" } dd { (optional(account.email.as_deref())) }
                    dt { "Site admin" } dd { (if account.site_admin { "yes" } else { "no" }) }
                    dt { "Roles" } dd { (roles(&record)) }
                    dt { "Groups" }
                    dd {
                        (listed(groups.iter().map(widgets::group_link)))
                        @if !user.active && !groups.is_empty() { span.muted { " (hidden while suspended)" } }
                    }
                    @for sources in sources.chunk_by(|a, b| a.organization_id == b.organization_id) {
                        dt { "In " (widgets::organization_link(sources[0].organization_id, &sources[0].organization)) }
                        dd { @for source in sources { (widgets::reason(source)) } }
                    }
                }
            }
        }
    };
    Ok(layout::page(Some(Tab::Users), title, content))
}
