//! Resetting, which asks first.

use axum::response::{Html, Redirect};
use maud::html;

use crate::http::extract::Current;
use crate::http::inspector::layout::{self, HOME};
use crate::http::inspector::page::PageError;

pub async fn ask(Current(sandbox): Current) -> Html<String> {
    let content = html! {
        form.card.stack.narrow method="post" {
            h1 { "Reset the emulator?" }
            p {
                @if sandbox.has_seed() { "Users, groups, accounts and teams go back to the seed. " }
                @else { "All users, groups, accounts and teams are deleted. " }
                "The audit log, requests, findings, faults and rate counters are cleared. This cannot be undone."
            }
            div.actions { a.button href=(HOME) autofocus { "Cancel" } button.danger { "Reset everything" } }
        }
    };
    layout::page(None, "Reset", content)
}

pub async fn confirm(Current(sandbox): Current) -> Result<Redirect, PageError> {
    sandbox.reset().await?;
    Ok(Redirect::to(HOME))
}
