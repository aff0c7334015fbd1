//! The list of sandboxes, for an administrator of the server.

use axum::extract::State;
use axum::response::Redirect;
use maud::{Markup, html};

use crate::base::text::with_commas;
use crate::emulator::SandboxHandle;
use crate::http::app::Shared;
use crate::http::error::ApiError;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::Form;
use crate::http::inspector::layout::{self, OPEN_SANDBOX, Tab};
use crate::http::inspector::{viewer, widgets};
use crate::http::request::extract::OfServer;

pub async fn list(allowed: Result<OfServer, ApiError>, State(app): Shared) -> PageResult {
    allowed?;
    let all = app.sandboxes.list();
    let memory = &app.sandboxes.memory;
    let content = html! {
        (widgets::heading("Sandboxes", widgets::live_mark()))
        div #live {
            @if all.is_empty() {
                p.card.empty { "There is no sandbox. A test makes its own with " code { "POST /_emulator/sandboxes" } "." }
            } @else {
                (widgets::table(&["Sandbox", "Requests", "Findings", "Created", "Expires", "Inspect"], html! {
                    @for handle in all.iter().rev() { (row(handle)) }
                }))
                p.muted { (all.len()) " of " (app.sandboxes.max_count) " sandboxes, in " (memory.used() >> 20) " of " (memory.limit >> 20) " MiB." }
            }
        }
        (widgets::footnote("Sandboxes are kept in memory. One is gone once it has expired or been deleted, and all are gone after a restart."))
    };
    Ok(layout::page(Some(Tab::Sandboxes), "Sandboxes", content))
}

fn row(handle: &SandboxHandle) -> Markup {
    let journal = &handle.sandbox.journal;
    let left = handle.ttl.saturating_sub(handle.idle());
    html! {
        tr {
            td { a href=(viewer::home_of(Some(&handle.id))) { code { (handle.id) } } }
            td data-label="Requests" { (with_commas(journal.total() as i64)) }
            td { div.badges { @for counted in handle.sandbox.finding_counts() { (widgets::level(counted.example.level, counted.example.rule.name())) } } }
            td.tight.muted { (widgets::time(&handle.created)) }
            td.tight.muted { "in " (left.as_secs().div_ceil(60).max(1)) " min" }
            td.tight {
                form method="post" action=(OPEN_SANDBOX) {
                    button id={ "open-" (handle.id) } name="id" value=(handle.id) { "Open" }
                }
            }
        }
    }
}

/// Leads to the pages of a sandbox, or to those of the main directory if there is no id.
pub async fn open(Form(form): Form) -> Result<Redirect, PageError> {
    let id: String =
        form.get("id")?.unwrap_or_default().chars().filter(char::is_ascii_alphanumeric).collect();
    Ok(Redirect::to(&viewer::home_of(Some(id.as_str()).filter(|id| !id.is_empty()))))
}
