//! Resetting, which asks first.

use axum::extract::State;
use axum::response::{Html, Redirect};
use maud::html;

use crate::http::inspector::{HOME, PageError, Shared, layout};

pub async fn ask(State(app): Shared) -> Html<String> {
    let content = html! {
        form.card.stack.narrow method="post" {
            h1 { "Reset the emulator?" }
            p {
                @if app.config.seed.is_some() { "Users, groups, accounts and teams go back to the seed. " }
                @else { "All users, groups, accounts and teams are deleted. " }
                "The audit log, requests, findings, faults and rate counters are cleared. This cannot be undone."
            }
            div.actions { a.button href=(HOME) autofocus { "Cancel" } button.danger { "Reset everything" } }
        }
    };
    layout::page(None, "Reset", content)
}

pub async fn confirm(State(app): Shared) -> Result<Redirect, PageError> {
    app.reset().await?;
    Ok(Redirect::to(HOME))
}
