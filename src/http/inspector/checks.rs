//! The checks of a SAML sign-in, as HTML.

use axum::http::StatusCode;
use maud::{Markup, html};

use super::widgets;
use crate::emulator::Verdict;
use crate::emulator::journal::Exchange;
use crate::saml::Check;

pub fn headline(verdict: &Verdict) -> String {
    match &verdict.login {
        Some(login) if verdict.allowed => format!("Signed in as {login}"),
        _ => "The sign-in is refused".into(),
    }
}

/// Works like [`headline`], and knows that a refusal can send the browser back for another try.
pub fn outcome(exchange: &Exchange, verdict: &Verdict) -> String {
    if exchange.status == StatusCode::FOUND {
        return "Sent back to the identity provider, because the sign-in did not start here".into();
    }
    headline(verdict)
}

/// Renders the table of checks, with the failures first.
pub fn report(verdict: &Verdict) -> Markup {
    let rest = verdict.checks.iter().filter(|check| !check.failed());
    widgets::table(
        &["Result", "Check", "Detail"],
        html! { @for check in verdict.failures().chain(rest) { (row(check)) } },
    )
}

fn row(check: &Check) -> Markup {
    html! {
        tr id={ "check-" (check.name) } {
            td.tight {
                @match check.passed {
                    Some(true) => span.badge.good { "passed" },
                    Some(false) => span.badge.bad { "failed" },
                    None => span.badge { "not checked" },
                }
            }
            td.tight { code { (check.name) } }
            td.muted[!check.failed()] { (check.detail) }
        }
    }
}

pub fn badges(verdict: &Verdict) -> Markup {
    // If only the identity failed, the reason says more, such as "suspended".
    let is_only_identity = verdict.failures().all(|it| it.name == "identity");
    let reason = if is_only_identity { verdict.reason } else { None };
    html! { @for check in verdict.failures() { span.badge.bad { (reason.unwrap_or(check.name)) } } }
}
