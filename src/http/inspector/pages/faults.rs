//! The page that lists, adds and removes injected faults.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use serde_json::Value;

use crate::base::json::typed;
use crate::base::parameters::Parameters;
use crate::emulator::Sandbox;
use crate::emulator::faults::{Fault, MAX_DELAY_MS, When};
use crate::http::inspector::forms::Form;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;
use crate::rules::Refusal;

const HERE: &str = "/_emulator/ui/faults";

pub async fn list(Current(sandbox): Current) -> layout::Content {
    page(&sandbox, &Parameters::default(), None)
}

pub async fn add(Current(sandbox): Current, Form(form): Form) -> Response {
    // The form's fields have the same names as in the control API, so the same validation applies.
    let filled = form.pairs().iter().filter(|(_, text)| !text.trim().is_empty());
    let json: Value = filled
        .map(|(name, text)| (name, text.parse().unwrap_or_else(|_| Value::from(text.trim()))))
        .collect();
    match typed(&json).map_err(Refusal::from).and_then(|fault| sandbox.faults.add(fault)) {
        Ok(_) => Redirect::to(HERE).into_response(),
        Err(error) => {
            (StatusCode::BAD_REQUEST, page(&sandbox, &form, Some(&error.detail()))).into_response()
        }
    }
}

pub async fn remove(Current(sandbox): Current, Form(form): Form) -> Redirect {
    // A fault that has fired since the page was shown is gone, as the user wanted.
    if let Some(id) = form.get("id").ok().flatten().and_then(|id| id.parse().ok()) {
        sandbox.faults.remove(id);
    }
    Redirect::to(HERE)
}

pub async fn clear(Current(sandbox): Current) -> Redirect {
    sandbox.faults.clear();
    Redirect::to(HERE)
}

fn page(sandbox: &Sandbox, form: &Parameters, problem: Option<&str>) -> layout::Content {
    let faults = sandbox.faults.list();
    let content = html! {
        (widgets::heading("Faults", widgets::live_mark()))
        div #live {
            @if faults.is_empty() {
                (widgets::empty("No fault is waiting. Add one to see how a connector copes."))
            } @else {
                (widgets::table(&["Requests", "Effect", "When", "To skip", "To fail", "Remove"], html! {
                    @for fault in &faults { (row(fault)) }
                }))
                form.pager method="post" action={ (HERE) "/clear" } { button #clear { "Clear all faults" } }
            }
        }
        form.card.stack method="post" action=(HERE) {
            h2 { "Add a fault" }
            @if let Some(problem) = problem { (widgets::alert(problem)) }
            (fields(form))
            div { button.primary { "Add fault" } }
        }
    };
    layout::page(Some(Tab::Faults), "Faults", content)
}

fn fields(form: &Parameters) -> Markup {
    let value = |name| form.get(name).ok().flatten().unwrap_or_default();
    let number = |label: &str, name, hint: &str, max: Option<u64>| {
        html! { label { (label) input type="number" name=(name) value=(value(name)) placeholder=(hint) min="0" max=[max]; } }
    };
    html! {
        div.fields {
            (widgets::select("Method", "method", value("method"), widgets::METHODS))
            label { "Path starts with" input name="path" value=(value("path")) placeholder="any SCIM, /Users or /api/v3/orgs"; }
            (number("Requests to skip", "skip", "0", None))
            (number("Requests to fail", "times", "1", None))
            (number("Status", "status", "none, or 503", Some(599)))
            (number("Retry-After (seconds)", "retryAfter", "none", None))
            (number("Delay (ms)", "delayMs", "0", Some(MAX_DELAY_MS)))
            label { "When" select name="when" {
                option value="before" { "Before the write" }
                option value="after" selected[value("when") == "after"] { "After the write is stored" }
            } }
        }
        label.check {
            input type="checkbox" name="disconnect" value="true" checked[value("disconnect") == "true"];
            "Drop the connection instead of answering"
        }
    }
}

fn row(fault: &Fault) -> Markup {
    html! {
        tr {
            td.request { b { (fault.method.as_deref().unwrap_or("Any")) } " " (fault.path.as_deref().unwrap_or("/")) }
            td { div.badges {
                @if let Some(status) = fault.status.or(fault.disconnect.then_some(0)) { (widgets::status(status)) }
                @if let Some(seconds) = fault.retry_after { span.badge { "Retry-After " (seconds) } }
                @if fault.delay_ms > 0 { span.badge { (fault.delay_ms) " ms delay" } }
            } }
            td { (if fault.when == When::After { "after the write" } else { "before the write" }) }
            td data-label="To skip" { (fault.skip) }
            td data-label="To fail" { (fault.times.unwrap_or(1)) }
            td.tight {
                form method="post" action={ (HERE) "/remove" } {
                    button id={ "remove-" (fault.id) } name="id" value=(fault.id) { "Remove" }
                }
            }
        }
    }
}
