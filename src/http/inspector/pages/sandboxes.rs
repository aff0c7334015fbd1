//! The page that lists the sandboxes, for an administrator of the server.

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};

use crate::emulator::SandboxHandle;
use crate::http::app::Shared;
use crate::http::error::ApiError;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::Form;
use crate::http::inspector::layout::{self, HOME, OPEN_SANDBOX, Tab};
use crate::http::inspector::{session, widgets};
use crate::http::request::extract::{OfServer, Origin};

pub async fn list(allowed: Result<OfServer, ApiError>, State(app): Shared) -> PageResult {
    allowed?;
    let all = app.sandboxes.list();
    let memory = &app.sandboxes.memory;
    let content = html! {
        (widgets::heading("Sandboxes", widgets::live_mark()))
        div #live {
            @if all.is_empty() {
                p.card.empty { "No sandbox is alive. A test makes its own with " code { "POST /_emulator/sandboxes" } "." }
            } @else {
                (widgets::table(&["Sandbox", "Requests", "Findings", "Created", "Expires", "Inspect"], html! {
                    @for handle in all.iter().rev() { (row(handle)) }
                }))
                p.muted { (all.len()) " of " (app.sandboxes.max_count) " sandboxes, in " (memory.used() >> 20) " of " (memory.limit >> 20) " MiB." }
            }
        }
    };
    Ok(layout::page(Some(Tab::Sandboxes), "Sandboxes", content))
}

fn row(handle: &SandboxHandle) -> Markup {
    let journal = &handle.sandbox.journal;
    let left = handle.ttl.saturating_sub(handle.idle());
    html! {
        tr {
            td { code { (handle.id) } }
            td data-label="Requests" { (widgets::number(journal.total() as i64)) }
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

/// Opens a sandbox in the inspector, or the main directory if there is no id. This needs no
/// session, because the cookie that it sets has an effect only together with one of the server's
/// tokens.
pub async fn open(Origin(origin): Origin, Form(form): Form) -> Result<Response, PageError> {
    let cookie = session::choice(form.get("id")?.unwrap_or_default(), &origin);
    Ok(([(header::SET_COOKIE, cookie)], Redirect::to(HOME)).into_response())
}
