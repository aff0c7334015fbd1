//! The page that lists SAML sign-in attempts, and checks a pasted response.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};

use crate::base::Timestamp;
use crate::emulator::journal::{Exchange, RequestFilter};
use crate::emulator::{Sandbox, Verdict};
use crate::http::error::ApiError;
use crate::http::inspector::error::PageError;
use crate::http::inspector::forms::{Form, PAGE_SIZE};
use crate::http::inspector::layout::{self, Tab};
use crate::http::inspector::{checks, widgets};
use crate::http::request::extract::{Current, Origin};

pub async fn list(Current(sandbox): Current, Origin(origin): Origin) -> layout::Content {
    let exchanges = sandbox.journal.exchanges(&RequestFilter::default());
    let attempts = exchanges.iter().rev().filter_map(|it| Some((it, it.sign_in.as_deref()?)));
    let attempts: Vec<_> = attempts.take(PAGE_SIZE as usize).collect();
    let content = html! {
        (widgets::heading("Sign-ins", widgets::live_mark()))
        @match sandbox.sign_ins(&origin) {
            Err(unset) => p.notice { (unset) },
            Ok(sign_ins) => {
                div #live {
                    @if attempts.is_empty() { (widgets::empty("Nobody has tried to sign in.")) }
                    @else {
                        (widgets::table(&["Status", "Outcome", "Failed checks", "Time"], html! {
                            @for (exchange, verdict) in attempts { (row(exchange, verdict)) }
                        }))
                    }
                }
                div.columns {
                    section.card.stack {
                        h2 { "Tell your identity provider" }
                        p { "The entity ID, or audience:" } (widgets::snippet(&sign_ins.service.entity_id))
                        p { "The ACS URL, or reply URL:" } (widgets::snippet(&sign_ins.service.acs_url))
                        div.actions {
                            a.button.primary href={ (origin) "/sso" } { "Try a sign-in" }
                            a.button href={ (origin) "/saml/metadata" } { "Metadata" }
                        }
                    }
                    (paste_box(""))
                }
            }
        }
    };
    layout::page(Some(Tab::SignIns), "Sign-ins", content)
}

fn row(exchange: &Exchange, verdict: &Verdict) -> Markup {
    html! {
        tr {
            td.tight { (widgets::status(exchange.status)) }
            td {
                a id={ "request-" (exchange.id) } href={ "/_emulator/ui/requests/" (exchange.id) } { (checks::headline(verdict)) }
                @if let Some(login) = verdict.login.as_ref().filter(|_| !verdict.allowed) { " " code.muted { (login) } }
            }
            td { div.badges { (checks::badges(verdict)) } }
            td.tight.muted { (widgets::time(&exchange.time.into())) }
        }
    }
}

/// Renders the form for pasting a response. The response is never echoed, because it is a
/// credential.
fn paste_box(at: &str) -> Markup {
    html! {
        form.card.stack method="post" action="/_emulator/ui/sign-ins" {
            h2 { "Check a captured response" }
            label {
                "SAMLResponse, as base64, URL-encoded or XML"
                textarea name="samlResponse" rows="6" required autocomplete="off" spellcheck="false" {}
            }
            label { "As of this time, if not now" input name="at" value=(at) placeholder="2026-01-31T09:30:00Z"; }
            div.actions { button { "Check" } }
        }
    }
}

pub async fn check(
    Current(sandbox): Current,
    Origin(origin): Origin,
    Form(form): Form,
) -> Result<Response, PageError> {
    let at = form.get("at")?.unwrap_or_default().trim();
    let (status, title, outcome) =
        match examine(&sandbox, &origin, form.get("samlResponse")?.unwrap_or_default(), at).await {
            Ok(verdict) => (StatusCode::OK, checks::headline(&verdict), checks::report(&verdict)),
            Err(error) => {
                (error.status, "No sign-in was checked".into(), widgets::alert(&error.message))
            }
        };
    let content = html! { (widgets::heading(&title, html! { span.badge { "pasted" } })) (outcome) (paste_box(at)) };
    Ok((status, layout::page(Some(Tab::SignIns), &title, content)).into_response())
}

async fn examine(
    sandbox: &Sandbox,
    origin: &str,
    pasted: &str,
    at: &str,
) -> Result<Verdict, ApiError> {
    let at = (!at.is_empty()).then(|| Timestamp::try_from(at.to_owned())).transpose();
    let at = at.map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, format!("{error}.")))?;
    Ok(sandbox.sign_ins(origin)?.examine(pasted, at.as_ref().map(Timestamp::instant)).await?)
}
