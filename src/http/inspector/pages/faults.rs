//! The page that lists, adds and removes injected faults.

use std::str::FromStr;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};

use crate::base::parameters::Parameters;
use crate::base::text::quote;
use crate::emulator::Sandbox;
use crate::emulator::faults::{Fault, FaultProblem, When};
use crate::http::inspector::forms::Form;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::widgets;
use crate::http::request::extract::Current;

/// Each field has its key in the control API, and its label on the screen.
const FIELDS: [(&str, &str); 9] = [
    ("method", "Method"),
    ("path", "Path starts with"),
    ("skip", "Requests to skip"),
    ("times", "Requests to fail"),
    ("status", "Status"),
    ("retryAfter", "Retry-After (seconds)"),
    ("delayMs", "Delay (ms)"),
    ("when", "When"),
    ("disconnect", "Drop the connection"),
];

fn label(key: &str) -> &'static str {
    FIELDS.iter().find(|(own, _)| *own == key).map_or("", |(_, label)| label)
}

pub async fn list(Current(sandbox): Current, viewer: Viewer) -> layout::Content {
    page(&sandbox, &viewer, &Parameters::default(), None)
}

pub async fn add(Current(sandbox): Current, viewer: Viewer, Form(form): Form) -> Response {
    let added = read(&form).and_then(|fault| {
        sandbox
            .faults
            .add(fault)
            .map_err(|refusal| FaultProblem { key: "", message: refusal.detail() })
    });
    match added {
        Ok(_) => Redirect::to(&viewer.href("faults")).into_response(),
        Err(problem) => (StatusCode::BAD_REQUEST, page(&sandbox, &viewer, &form, Some(&problem)))
            .into_response(),
    }
}

fn read(form: &Parameters) -> Result<Fault, FaultProblem> {
    if let Some((name, _)) = form.pairs().iter().find(|(name, _)| label(name).is_empty()) {
        return Err(FaultProblem {
            key: "",
            message: format!("The form has no field {}.", quote(name)),
        });
    }
    let when = match text(form, "when")? {
        None | Some("before") => When::Before,
        Some("after") => When::After,
        Some(_) => return Err(invalid("when", "must be before or after")),
    };
    let fault = Fault {
        method: text(form, "method")?.map(str::to_ascii_uppercase),
        path: text(form, "path")?.map(Into::into),
        skip: number(form, "skip")?.unwrap_or(0),
        times: number(form, "times")?,
        status: number(form, "status")?,
        retry_after: number(form, "retryAfter")?,
        delay_ms: number(form, "delayMs")?.unwrap_or(0),
        disconnect: text(form, "disconnect")? == Some("true"),
        when,
        ..Fault::default()
    };
    fault.problem(|key| quote(label(key))).map_or(Ok(fault), Err)
}

fn text<'a>(form: &'a Parameters, key: &'static str) -> Result<Option<&'a str>, FaultProblem> {
    let text = form.get(key).map_err(|_| invalid(key, "must be one plain text"))?;
    Ok(text.map(str::trim).filter(|text| !text.is_empty()))
}

fn number<T: FromStr>(form: &Parameters, key: &'static str) -> Result<Option<T>, FaultProblem> {
    let Some(text) = text(form, key)? else { return Ok(None) };
    let is_digits = text.bytes().all(|byte| byte.is_ascii_digit());
    let problem =
        if is_digits { "is too large" } else { "must be a whole number, and not negative" };
    text.parse().map(Some).map_err(|_| invalid(key, problem))
}

fn invalid(key: &'static str, problem: &str) -> FaultProblem {
    FaultProblem { key, message: format!("{} {problem}.", quote(label(key))) }
}

pub async fn remove(Current(sandbox): Current, viewer: Viewer, Form(form): Form) -> Redirect {
    // A fault that has fired since the page was shown is gone, as the user wanted.
    if let Some(id) = form.get("id").ok().flatten().and_then(|id| id.parse().ok()) {
        sandbox.faults.remove(id);
    }
    Redirect::to(&viewer.href("faults"))
}

pub async fn clear(Current(sandbox): Current, viewer: Viewer) -> Redirect {
    // A person does this on purpose, unlike a test's clean-up, so the report forgets these faults.
    for fault in sandbox.faults.list() {
        sandbox.faults.remove(fault.id);
    }
    Redirect::to(&viewer.href("faults"))
}

fn page(
    sandbox: &Sandbox,
    viewer: &Viewer,
    form: &Parameters,
    problem: Option<&FaultProblem>,
) -> layout::Content {
    let faults = sandbox.faults.list();
    let content = html! {
        (widgets::heading("Faults", widgets::live_mark()))
        div #live {
            @if faults.is_empty() {
                (widgets::empty("No fault is waiting. Add one to see how a connector copes."))
            } @else {
                (widgets::table(&["Requests", "Effect", "When", "To skip", "To fail", "Remove"], html! {
                    @for fault in &faults { (row(viewer, fault)) }
                }))
                form.pager method="post" action=(viewer.href("faults/clear")) { button #clear { "Clear all faults" } }
            }
        }
        form.card.stack method="post" action=(viewer.href("faults")) {
            h2 { "Add a fault" }
            @if let Some(problem) = problem { (widgets::alert(&problem.message)) }
            (fields(form, problem.map(|problem| problem.key)))
            div { button.primary { "Add fault" } }
        }
        (widgets::footnote("A fault leaves the list once it has fired for the last time. A reset or a restart removes all faults."))
    };
    layout::page(Some(Tab::Faults), "Faults", content)
}

/// Renders the fields with what was typed. The field `wrong` is marked, and gets the focus.
fn fields(form: &Parameters, wrong: Option<&str>) -> Markup {
    let value = |key| form.get(key).ok().flatten().unwrap_or_default();
    let input = |key, hint: &str| {
        let is_wrong = wrong == Some(key);
        html! { label { (label(key))
            input name=(key) value=(value(key)) placeholder=(hint) inputmode=[(key != "path").then_some("numeric")]
                aria-invalid=[is_wrong.then_some("true")] autofocus[is_wrong];
        } }
    };
    html! {
        div.fields {
            (widgets::select(label("method"), "method", value("method"), widgets::METHODS))
            (input("path", "any SCIM, /Users or /api/v3/orgs"))
            (input("skip", "0"))
            (input("times", "1"))
            (input("status", "none, or 503"))
            (input("retryAfter", "none"))
            (input("delayMs", "0"))
            label { (label("when")) select name="when" {
                option value="before" { "Before the write" }
                option value="after" selected[value("when") == "after"] { "After the write is stored" }
            } }
        }
        label.check {
            input type="checkbox" name="disconnect" value="true" checked[value("disconnect") == "true"];
            (label("disconnect")) " instead of answering"
        }
    }
}

fn row(viewer: &Viewer, fault: &Fault) -> Markup {
    html! {
        tr {
            td.request { b { (fault.method.as_deref().unwrap_or("Any")) } " " (fault.path.as_deref().unwrap_or("SCIM")) }
            td { div.badges {
                @if let Some(status) = fault.status.or(fault.disconnect.then_some(0)) { (widgets::status_code(status)) }
                @if let Some(seconds) = fault.retry_after { span.badge { "Retry-After " (seconds) } }
                @if fault.delay_ms > 0 { span.badge { (fault.delay_ms) " ms delay" } }
            } }
            td { (if fault.when == When::After { "after the write" } else { "before the write" }) }
            td data-label="To skip" { (fault.skip) }
            td data-label="To fail" { (fault.times.unwrap_or(1)) }
            td.tight {
                form method="post" action=(viewer.href("faults/remove")) {
                    button id={ "remove-" (fault.id) } name="id" value=(fault.id) { "Remove" }
                }
            }
        }
    }
}
