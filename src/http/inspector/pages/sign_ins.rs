//! SAML sign-in attempts, and how to set up an identity provider.

use axum::extract::State;
use maud::{Markup, html};

use super::pasted_response::paste_box;
use crate::emulator::Sandbox;
use crate::emulator::journal::{Exchange, MAX_OLDER_SIGN_INS};
use crate::http::app::Shared;
use crate::http::inspector::error::PageResult;
use crate::http::inspector::forms::Listing;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::{PAGES, Viewer};
use crate::http::inspector::{checks, widgets};
use crate::http::request::extract::Current;
use crate::model::LinkedAccount;
use crate::saml::ServiceProvider;

pub async fn list(
    State(app): Shared,
    Current(sandbox): Current,
    viewer: Viewer,
    listing: Listing,
) -> PageResult {
    let pager = listing.pager()?;
    let mut attempts = sandbox.journal.all_known();
    attempts.retain(|exchange| exchange.is_sign_in);
    let page = pager.window().page_of(attempts);
    let ids: Vec<i64> =
        page.items.iter().filter_map(|it| it.sign_in.as_ref()?.account_id).collect();
    let people = sandbox.directory.linked_accounts(&ids).await?;
    let columns = ["Status", "Who", "Outcome", "Cause", "Time"];
    let content = html! {
        (widgets::heading("Sign-ins", widgets::live_mark()))
        @if viewer.sandbox.is_some() {
            p.notice {
                "A browser sends no token, so its sign-ins reach the main directory and not this sandbox."
                @if viewer.may_switch { " See " a href={ (PAGES) "/sign-ins" } { "the main directory's sign-ins" } "." }
                " A response that you paste below is checked against this sandbox."
            }
        }
        div #live {
            (pager.table(page.total, "No sign-in is on record.", &columns, html! {
                @for exchange in &page.items { (row(&viewer, exchange, &people)) }
            }))
        }
        (widgets::footnote(&format!(
            "At least the last {MAX_OLDER_SIGN_INS} attempts are kept, in memory, until a reset or a restart. The audit log keeps those that were allowed."
        )))
        @match sandbox.sign_ins(&viewer.origin) {
            Err(unset) => p.notice { (unset) },
            Ok(_) => div.columns { (set_up(&viewer, &app.main)) (paste_box(&viewer, "", "", None)) },
        }
    };
    Ok(layout::page(Some(Tab::SignIns), "Sign-ins", content))
}

/// Renders what an identity provider needs to know. It is that of the main directory, which is the
/// only one that a browser can reach.
fn set_up(viewer: &Viewer, main: &Sandbox) -> Markup {
    let ServiceProvider { entity_id, acs_url, .. } = main.settings.service_provider(&viewer.origin);
    // These links have no host, so that they stay on this server whatever `--base-url` is.
    let paths = main.settings.service_provider("");
    html! {
        section.card.stack {
            h2 { "Tell your identity provider" }
            p { "The entity ID, or audience:" } (widgets::snippet(&entity_id))
            p { "The ACS URL, or reply URL:" } (widgets::snippet(&acs_url))
            @if viewer.direct_origin.is_some() {
                p.notice {
                    "A sign-in starts here, but the identity provider sends its response to " code { (acs_url) } ", because of "
                    code { "--base-url" } ". If that is your real GHES and not a proxy for this server, you will sign in there. "
                    "Capture the response in the browser's developer tools, and paste it here."
                }
            }
            div.actions {
                a.button.primary href=(paths.start_url) {
                    "Try a sign-in" @if viewer.sandbox.is_some() { " in the main directory" }
                }
                a.button href={ (paths.entity_id) "/saml/metadata" } { "Metadata" }
            }
        }
    }
}

fn row(viewer: &Viewer, exchange: &Exchange, people: &[LinkedAccount]) -> Markup {
    let verdict = exchange.sign_in.as_deref();
    let person =
        people.iter().find(|it| Some(it.account.id) == verdict.and_then(|it| it.account_id));
    let is_signed = verdict.is_some_and(|it| it.failures().all(|check| check.name != "signature"));
    html! {
        tr id={ "row-" (exchange.id) } {
            td.tight { (widgets::status(exchange)) }
            td {
                @if let Some(person) = person { div { (widgets::person_link(viewer, person)) } }
                @match verdict.and_then(|it| it.stated_name.as_ref()) {
                    Some(name) => { code.muted[person.is_some()] { (name) } @if !is_signed { span.muted { " (not verified)" } } }
                    None if person.is_none() => span.muted { "unknown" },
                    None => {}
                }
            }
            td {
                a id={ "request-" (exchange.id) } href=(viewer.href(format_args!("requests/{}", exchange.id))) {
                    (verdict.map_or("No sign-in was checked".into(), |it| checks::outcome(exchange, it)))
                }
                @if verdict.is_none() { @if let Some(error) = &exchange.error { div.muted { (error) } } }
            }
            td { div.badges { @if let Some(verdict) = verdict { (checks::badges(verdict)) } } }
            td.tight.muted { (widgets::time(&exchange.time.into())) }
        }
    }
}
