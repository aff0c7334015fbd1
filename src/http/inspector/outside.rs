//! Pages in the inspector's style for visitors who are not signed in to it. They load no assets, so
//! they also work with `--no-control`.

use std::sync::LazyLock;

use axum::response::Html;
use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, PreEscaped, html};
use ring::digest::{SHA256, digest};

use super::{checks, layout, viewer, widgets};
use crate::emulator::Verdict;
use crate::saml::ServiceProvider;

/// The `Content-Security-Policy` of these pages.
pub static POLICY: LazyLock<String> = LazyLock::new(|| {
    let style = BASE64_STANDARD.encode(digest(&SHA256, layout::STYLE.as_bytes()));
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
});

/// Renders the result of a SAML sign-in.
pub fn verdict(verdict: &Verdict, service: &ServiceProvider) -> Html<String> {
    let content = html! {
        (checks::report(verdict))
        div.actions {
            a.button href=(service.start_url) { "Sign in again" }
            span.muted { "This is a check by ghes-scim, and not GitHub. It opens no session." }
        }
    };
    page(&checks::headline(verdict), content)
}

/// Renders the error for a sign-in that could not be checked.
pub fn problem(message: &str) -> Html<String> {
    page("No sign-in was checked", widgets::alert(message))
}

pub fn not_found() -> Html<String> {
    let content = html! {
        (widgets::alert("Nothing is at this address."))
        div.actions { a.button href=(viewer::HOME) { "Open the inspector" } }
    };
    page("Not Found", content)
}

fn page(title: &str, content: Markup) -> Html<String> {
    let head = html! { link rel="icon" href="data:,"; style { (PreEscaped(layout::STYLE)) } };
    layout::document_with(
        head,
        title,
        html! { main.outside { p.brand { "ghes-scim" } h1 { (title) } (content) } },
    )
}
