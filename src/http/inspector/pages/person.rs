//! The page that answers "what happened to this person?", for a SCIM user, a local account, or
//! somebody who has been deleted.

use maud::{Markup, html};

use super::users::roles;
use crate::base::paging::Window;
use crate::emulator::Sandbox;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::events::real_logins;
use crate::http::inspector::forms::{Listing, PageId};
use crate::http::inspector::history::{History, PersonName};
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets::{self, listed, optional};
use crate::http::request::extract::Current;
use crate::model::{Account, AccountKind, AuditEvent, GroupRecord, HistoryOf, UserRecord};

/// This many of a person's newest events are read to find the logins that they have had.
const EVENTS_FOR_LOGINS: Window = Window { offset: 0, limit: 10_000 };

pub async fn of_user(
    Current(sandbox): Current,
    viewer: Viewer,
    PageId(id): PageId,
    listing: Listing,
) -> PageResult {
    let account_id = match sandbox.directory.account_of_user(&id).await? {
        Some(person) => Some(person.account.id),
        // A deleted user's events still say which account was theirs.
        None => {
            let of = HistoryOf::Person { account_id: None, scim_id: Some(id) };
            let events = sandbox.directory.history(&of, EVENTS_FOR_LOGINS).await?;
            events.iter().find_map(AuditEvent::account_id)
        }
    };
    let account_id = account_id.ok_or_else(|| {
        PageError::not_found("No user has that id, and none in the audit log had it.")
    })?;
    show(&sandbox, &viewer, account_id, &listing).await
}

pub async fn of_account(
    Current(sandbox): Current,
    viewer: Viewer,
    id: PageId,
    listing: Listing,
) -> PageResult {
    show(&sandbox, &viewer, id.number(), &listing).await
}

async fn show(
    sandbox: &Sandbox,
    viewer: &Viewer,
    account_id: i64,
    listing: &Listing,
) -> PageResult {
    let directory = &sandbox.directory;
    let person = directory.linked_accounts(&[account_id]).await?.pop();
    let person = person.filter(|it| it.account.kind != AccountKind::Organization);
    let of_account = HistoryOf::Person { account_id: Some(account_id), scim_id: None };
    let events = directory.history(&of_account, EVENTS_FOR_LOGINS).await?;
    if person.is_none() && events.is_empty() {
        return Err(PageError::not_found("Nobody has an account with that id."));
    }
    let scim_id = (person.as_ref().and_then(|it| it.scim_id.as_deref()))
        .or_else(|| events.iter().find_map(|event| event.text("scim_user_id")));
    let user = match scim_id {
        Some(id) => directory.user_with_groups(id).await?,
        None => None,
    };
    let account = person.as_ref().map(|person| &person.account);
    let logins = logins(account, &events);
    let title = match account.filter(|account| account.kind != AccountKind::Deleted) {
        Some(account) => widgets::name_of(account),
        None => logins.first().map_or("A deleted user", String::as_str),
    };

    let user_name = user.as_ref().map(|(record, _)| record.user.user_name.clone());
    let mut names = Vec::from_iter(user_name.map(|text| PersonName { text, until: None }));
    for login in logins.iter().map(String::as_str).chain(account.map(Account::login)) {
        let successor =
            directory.login_holder(login).await?.filter(|it| it.account.id != account_id);
        names.push(PersonName {
            text: login.into(),
            until: successor.map(|it| it.account.meta.created),
        });
    }
    let history = History {
        of: HistoryOf::Person { account_id: Some(account_id), scim_id: scim_id.map(Into::into) },
        names,
        created: account.map(|account| account.meta.created.clone()),
    };
    let history = history.render(viewer, sandbox, listing).await?;
    let sources = directory.membership_sources(account_id).await?;
    let state = account.map_or(html! { span.badge.bad { "deleted" } }, widgets::state);
    let content = html! {
        (widgets::heading(title, state))
        div.columns {
            section.card.stack {
                h2 { "Account" }
                @match account {
                    Some(account) => (account_facts(account, &logins)),
                    None => p.muted { "An administrator has deleted this account." },
                }
            }
            section.card.stack {
                h2 { "SCIM identity" }
                @match (&user, scim_id) {
                    (Some((record, groups)), _) => (identity_facts(viewer, record, groups)),
                    (None, Some(id)) => p.muted { "The user " code { (id) } " was deleted." },
                    (None, None) => p.muted { "No SCIM user is linked to this account." },
                }
            }
        }
        section.card.stack {
            h2 { "Organizations and teams" }
            @if sources.is_empty() { p.muted {
                "They are in no organization."
                @if user.as_ref().is_some_and(|(record, groups)| !record.user.active && !groups.is_empty()) {
                    " While they are suspended, their groups put them on no team."
                }
            } }
            dl { @for sources in sources.chunk_by(|a, b| a.organization_id == b.organization_id) {
                dt { (widgets::organization_link(viewer, sources[0].organization_id, &sources[0].organization)) }
                dd { @for source in sources { (widgets::reason(viewer, source)) } }
            } }
        }
        (history)
    };
    Ok(layout::page(Some(Tab::Users), title, content))
}

/// Returns the real logins that an account has had, the latest first.
fn logins(account: Option<&Account>, events: &[AuditEvent]) -> Vec<String> {
    let logged = events.iter().flat_map(real_logins);
    let mut logins: Vec<String> = Vec::new();
    for login in account.and_then(|it| it.reserved_login.as_deref()).into_iter().chain(logged) {
        if !logins.iter().any(|known| known == login) {
            logins.push(login.into());
        }
    }
    logins
}

fn account_facts(account: &Account, logins: &[String]) -> Markup {
    let former: Vec<_> =
        logins.iter().filter(|it| Some(*it) != account.reserved_login.as_ref()).collect();
    html! { dl {
        dt { "Login" } dd { code { (account.login()) } }
        @if let Some(login) = account.reserved_login.as_ref().filter(|it| *it != account.login()) {
            dt { "Login before suspension" } dd { code { (login) } }
        }
        @if !former.is_empty() { dt { "Former logins" } dd { (listed(former.iter().map(|it| html! { code { (it) } }))) } }
        @if let Some(since) = &account.suspended { dt { "Suspended" } dd { (widgets::time(since)) } }
        dt { "Numeric id" } dd { (account.id) }
        dt { "Name" } dd { (optional(account.name.as_deref())) }
        dt { "Email" } dd { (optional(account.email.as_deref())) }
        dt { "Administrator" } dd { (if account.site_admin { "yes" } else { "no" }) }
    } }
}

fn identity_facts(viewer: &Viewer, record: &UserRecord, groups: &[GroupRecord]) -> Markup {
    let UserRecord { id, user, meta, .. } = record;
    html! {
        dl {
            dt { "userName" } dd { (user.user_name) }
            dt { "id" } dd { code { (id) } }
            dt { "externalId" } dd { (optional(user.external_id.as_deref())) }
            dt { "Roles" } dd { (roles(record)) }
            dt { "Groups" }
            dd {
                (listed(groups.iter().map(|group| widgets::group_link(viewer, group))))
                @if !user.active && !groups.is_empty() { span.muted { " (hidden while suspended)" } }
            }
            dt { "Created" } dd { (widgets::time(&meta.created)) }
            dt { "Modified" } dd { (widgets::time(&meta.last_modified)) }
        }
        details { summary { "All attributes" } (widgets::snippet(&format!("{:#}", serde_json::json!(user)))) }
    }
}
