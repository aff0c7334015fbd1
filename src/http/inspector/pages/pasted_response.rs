//! The check of a SAML response that somebody has captured and pasted.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, NaiveDateTime, TimeDelta, Utc};
use maud::{Markup, html};

use crate::base::Timestamp;
use crate::emulator::{Sandbox, SignInError, Verdict};
use crate::http::error::ApiError;
use crate::http::inspector::error::PageError;
use crate::http::inspector::forms::Form;
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::Viewer;
use crate::http::inspector::{checks, widgets};
use crate::http::request::extract::Current;
use crate::saml::ResponseError;
use crate::saml::binding::BindingError;

const RESPONSE: &str = "samlResponse";
const TIME: &str = "at";

/// Renders the form for pasting a response. The field `wrong` is marked, and gets the focus.
pub fn paste_box(viewer: &Viewer, pasted: &str, at: &str, wrong: Option<&str>) -> Markup {
    let invalid = |field| (wrong == Some(field)).then_some("true");
    html! {
        form.card.stack method="post" action=(viewer.href("sign-ins")) {
            h2 { "Check a captured response" }
            label {
                "SAMLResponse, as base64, URL-encoded or XML"
                textarea name=(RESPONSE) rows="6" required autocomplete="off" spellcheck="false"
                    aria-invalid=[invalid(RESPONSE)] autofocus[wrong == Some(RESPONSE)] { (pasted) }
            }
            label {
                "As of this time, if not now"
                input name=(TIME) value=(at) placeholder="2026-01-31 09:30:00 UTC" aria-invalid=[invalid(TIME)] autofocus[wrong == Some(TIME)];
            }
            div.actions { button { "Check" } }
        }
    }
}

pub async fn check(
    Current(sandbox): Current,
    viewer: Viewer,
    Form(form): Form,
) -> Result<Response, PageError> {
    let pasted = form.get(RESPONSE)?.unwrap_or_default();
    let at = form.get(TIME)?.unwrap_or_default().trim();
    let (status, title, content) = match examine(&sandbox, &viewer, pasted, at).await? {
        // A response is a credential, so it is sent back only if the form has to be corrected.
        Ok(verdict) => {
            let content = html! { (hints(&verdict, at)) (checks::report(&verdict)) (paste_box(&viewer, "", at, None)) };
            let title = match verdict.login {
                Some(login) if verdict.allowed => format!("This response would sign in as {login}"),
                _ => "This response would be refused".into(),
            };
            (StatusCode::OK, title, content)
        }
        Err(FieldProblem { field, message }) => {
            let content =
                html! { (widgets::alert(&message)) (paste_box(&viewer, pasted, at, Some(field))) };
            (StatusCode::BAD_REQUEST, "No sign-in was checked".into(), content)
        }
    };
    let content = html! { (widgets::heading(&title, html! { span.badge { "pasted" } })) (content) };
    Ok((status, layout::page(Some(Tab::SignIns), &title, content)).into_response())
}

struct FieldProblem {
    field: &'static str,
    message: String,
}

/// Checks a pasted response. The inner error is one that the person can correct in the form.
async fn examine(
    sandbox: &Sandbox,
    viewer: &Viewer,
    pasted: &str,
    at: &str,
) -> Result<Result<Verdict, FieldProblem>, ApiError> {
    let time = parse_time(at);
    if time.is_none() && !at.is_empty() {
        let message =
            "\"As of\" must be a time such as 2026-01-31 09:30:00 UTC or 2026-01-31T09:30:00Z."
                .into();
        return Ok(Err(FieldProblem { field: TIME, message }));
    }
    let sign_ins = sandbox.sign_ins(&viewer.origin)?;
    let mut outcome = sign_ins.examine(pasted, time).await;
    // The inspector prints whole seconds, and a response may become valid within one.
    if let Some(second) = time.filter(|time| time.timestamp_subsec_millis() == 0)
        && outcome.as_ref().is_ok_and(is_out_of_time)
        && let Ok(later) =
            sign_ins.examine(pasted, Some(second + TimeDelta::milliseconds(999))).await
        && !is_out_of_time(&later)
    {
        outcome = Ok(later);
    }
    match outcome {
        Err(SignInError::Unreadable(error)) => {
            Ok(Err(FieldProblem { field: RESPONSE, message: explain(&error) }))
        }
        outcome => Ok(Ok(outcome?)),
    }
}

fn is_out_of_time(verdict: &Verdict) -> bool {
    verdict.failures().any(|check| check.name == "time")
}

/// Reads a time in RFC 3339, or as the inspector prints it.
fn parse_time(text: &str) -> Option<DateTime<Utc>> {
    let printed = || {
        NaiveDateTime::parse_from_str(text.trim_end_matches("UTC").trim(), "%Y-%m-%d %H:%M:%S").ok()
    };
    Timestamp::try_from(text.to_owned())
        .ok()
        .or_else(|| Timestamp::checked(printed()?.and_utc()))
        .map(|it| it.instant())
}

fn explain(error: &ResponseError) -> String {
    let advice =
        "Paste the whole value of the form field SAMLResponse, from the browser's developer tools.";
    match error {
        ResponseError::Binding(
            BindingError::Empty | BindingError::NotBase64 | BindingError::NotXml,
        ) => {
            format!("This is not a SAML response, or it is cut short. {advice}")
        }
        _ => format!("This is not a SAML response. {advice} Details: {error}"),
    }
}

/// Points to the settings that a response needs if it was captured elsewhere, or earlier.
fn hints(verdict: &Verdict, at: &str) -> Markup {
    let is_about_address = |name| matches!(name, "audience" | "destination" | "recipient");
    html! {
        @if verdict.is_for_other_server && verdict.failures().any(|check| is_about_address(check.name)) {
            p.notice {
                "The response is addressed to another server. If it was meant for your real GHES, start ghes-scim with "
                code { "--base-url" } " and the URL of that GHES."
            }
        }
        @if is_out_of_time(verdict) {
            p.notice {
                "The response is not valid " @if at.is_empty() { "now" } @else { "at that time" }
                ". Paste it again, and enter the time at which it was captured under \"As of\"."
            }
        }
    }
}
