//! This page lists SAML sign-in attempts, and checks a pasted response.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, NaiveDateTime, Utc};
use maud::{Markup, html};

use crate::base::Timestamp;
use crate::emulator::journal::{Exchange, MAX_OLDER_SIGN_INS};
use crate::emulator::{Sandbox, SignInError, Verdict};
use crate::http::app::Shared;
use crate::http::error::ApiError;
use crate::http::inspector::error::{PageError, PageResult};
use crate::http::inspector::forms::{Form, Listing};
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::viewer::{PAGES, Viewer};
use crate::http::inspector::{checks, widgets};
use crate::http::request::extract::Current;
use crate::model::LinkedAccount;
use crate::saml::binding::BindingError;
use crate::saml::{ResponseError, ServiceProvider};

const RESPONSE: &str = "samlResponse";
const TIME: &str = "at";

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
    let columns = ["Status", "Who", "Outcome", "Failed checks", "Time"];
    let content = html! {
        (widgets::heading("Sign-ins", widgets::live_mark()))
        @if viewer.sandbox.is_some() {
            p.notice {
                "A browser sends no token, so its sign-ins reach the main directory and not this sandbox."
                @if viewer.may_switch { " They are listed " a href={ (PAGES) "/sign-ins" } { "there" } "." }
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
        tr {
            td.tight { (widgets::status(exchange.status)) }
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
                    (verdict.map_or("No sign-in was checked".into(), checks::headline))
                }
                @if let Some(error) = exchange.error.as_ref().filter(|_| verdict.is_none()) { div.muted { (error) } }
            }
            td { div.badges { @if let Some(verdict) = verdict { (checks::badges(verdict)) } } }
            td.tight.muted { (widgets::time(&exchange.time.into())) }
        }
    }
}

/// Renders the form for pasting a response. The field `wrong` is marked, and gets the focus.
fn paste_box(viewer: &Viewer, pasted: &str, at: &str, wrong: Option<&str>) -> Markup {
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
    let (pasted, at) =
        (form.get(RESPONSE)?.unwrap_or_default(), form.get(TIME)?.unwrap_or_default().trim());
    let (status, title, content) = match examine(&sandbox, &viewer, pasted, at).await? {
        // A response is a credential, so it is sent back only if the form has to be corrected.
        Ok(verdict) => {
            let content = html! { (hints(&verdict, at)) (checks::report(&verdict)) (paste_box(&viewer, "", at, None)) };
            (StatusCode::OK, checks::headline(&verdict), content)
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
    match sandbox.sign_ins(&viewer.origin)?.examine(pasted, time).await {
        Err(SignInError::Unreadable(error)) => {
            Ok(Err(FieldProblem { field: RESPONSE, message: explain(&error) }))
        }
        outcome => Ok(Ok(outcome?)),
    }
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
        _ => format!("This is not a SAML response that can be read. {error} {advice}"),
    }
}

/// Points to the settings that a response needs if it was captured elsewhere, or earlier.
fn hints(verdict: &Verdict, at: &str) -> Markup {
    let has_failed = |names: &[&str]| verdict.failures().any(|check| names.contains(&check.name));
    html! {
        @if has_failed(&["audience", "destination", "recipient"]) {
            p.notice {
                "The response is addressed to another server. If it was meant for your real GHES, start ghes-scim with "
                code { "--base-url" } " and the URL of that GHES."
            }
        }
        @if has_failed(&["time"]) {
            p.notice {
                "The response is not valid " @if at.is_empty() { "now" } @else { "at that time" }
                ". Paste it again, and enter the time at which it was captured under \"As of\"."
            }
        }
    }
}
