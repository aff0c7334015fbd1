//! The page that resets the directory, after asking for confirmation.

use axum::http::StatusCode;
use axum::response::Redirect;
use maud::html;

use crate::http::error::ApiError;
use crate::http::inspector::error::PageError;
use crate::http::inspector::forms::Form;
use crate::http::inspector::layout;
use crate::http::inspector::viewer::Viewer;
use crate::http::request::extract::Current;

pub async fn ask(viewer: Viewer) -> layout::Content {
    let content = html! {
        form.card.stack.narrow method="post" {
            h1 { @if viewer.sandbox.is_some() { "Reset this sandbox?" } @else { "Reset the emulator?" } }
            input type="hidden" name="sandbox" value=[&viewer.sandbox];
            p {
                "Users, groups, accounts and teams go back to the seed, or without one are deleted. "
                "The audit log, requests, findings, faults and rate counters are cleared. This cannot be undone."
            }
            div.actions { a.button href=(viewer.home()) autofocus { "Cancel" } button.danger { "Reset everything" } }
        }
    };
    layout::page(None, "Reset", content)
}

pub async fn confirm(
    Current(sandbox): Current,
    viewer: Viewer,
    Form(form): Form,
) -> Result<Redirect, PageError> {
    if form
        .get("sandbox")?
        .is_some_and(|asked| asked != viewer.sandbox.as_deref().unwrap_or_default())
    {
        let message = "This form is for another directory. Nothing was reset.";
        return Err(ApiError::new(StatusCode::CONFLICT, message).into());
    }
    sandbox.reset().await?;
    Ok(Redirect::to(&format!("{}?reset=done", viewer.home())))
}
