//! The layout that surrounds the content of every page.

use axum::Extension;
use axum::response::{Html, IntoResponse, Response};
use maud::{DOCTYPE, Markup, html};

use super::viewer::{SANDBOXES, Viewer};
use crate::base::invisible;
use crate::base::text::shorten;

pub const SIGN_OUT: &str = "/_emulator/ui/sign-out";
pub const OPEN_SANDBOX: &str = "/_emulator/ui/sandboxes/open";
pub const STYLE: &str = include_str!("assets/style.css");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Requests,
    Findings,
    Users,
    Groups,
    Organizations,
    SignIns,
    AuditLog,
    Faults,
    Sandboxes,
}

const TABS: [(Tab, &str, &str); 8] = [
    (Tab::Requests, "Requests", "requests"),
    (Tab::Findings, "Findings", "findings"),
    (Tab::Users, "Users", "users"),
    (Tab::Groups, "Groups", "groups"),
    (Tab::Organizations, "Organizations", "organizations"),
    (Tab::SignIns, "Sign-ins", "sign-ins"),
    (Tab::AuditLog, "Audit log", "audit-log"),
    (Tab::Faults, "Faults", "faults"),
];

/// A page without the layout, which is added later because it depends on the viewer.
#[derive(Clone)]
pub struct Content {
    tab: Option<Tab>,
    title: String,
    markup: Markup,
}

pub fn page(tab: Option<Tab>, title: &str, markup: Markup) -> Content {
    Content { tab, title: title.into(), markup }
}

impl IntoResponse for Content {
    fn into_response(self) -> Response {
        Extension(self).into_response()
    }
}

/// Wraps any [`Content`] response in the layout. It runs as middleware.
pub async fn frame(mut response: Response) -> Response {
    let Some(Content { tab: current, title, markup }) = response.extensions_mut().remove() else {
        return response;
    };
    let viewer: Viewer = response.extensions_mut().remove().unwrap_or_default();
    let link = |tab, name, href: &str| {
        html! { a href=(href) aria-current=[(current == Some(tab)).then_some("page")] { (name) } }
    };
    let body = html! {
        a.skip href="#content" { "Skip to content" }
        header.bar {
            (brand(&viewer.home()))
            nav aria-label="Sections" {
                @for (tab, name, page) in TABS { (link(tab, name, &viewer.href(page))) }
                @if viewer.may_switch { (link(Tab::Sandboxes, "Sandboxes", SANDBOXES)) }
            }
            div.actions {
                a.button href=(viewer.href("reset")) { "Reset…" }
                form method="post" action=(SIGN_OUT) { button name="sandbox" value=[&viewer.sandbox] { "Sign out" } }
            }
        }
        main #content {
            @if let Some(id) = &viewer.sandbox {
                form.notice.heading method="post" action=(OPEN_SANDBOX) {
                    span { "This is the sandbox " code { (id) } "." }
                    @if viewer.may_switch { button.end { "Back to the main directory" } }
                }
            }
            @if !viewer.platform.is_empty() {
                p.address.muted { (viewer.platform) " · SCIM URL " code { (viewer.scim_url()) } }
            }
            (markup)
        }
    };
    let title = match &viewer.sandbox {
        Some(id) => format!("{title} · sandbox {}", shorten(id, 8)),
        None => title,
    };
    (response.into_parts().0, document(&title, body)).into_response()
}

pub fn brand(home: &str) -> Markup {
    html! { a.brand href=(home) { img src="/_emulator/ui/icon.svg" alt="" width="24" height="24"; "ghes-scim" } }
}

pub fn document(title: &str, body: Markup) -> Html<String> {
    let head = html! {
        link rel="icon" href="/_emulator/ui/icon.svg";
        link rel="stylesheet" href="/_emulator/ui/style.css";
        script type="module" src="/_emulator/ui/live.js" {}
    };
    document_with(head, title, body)
}

pub fn document_with(head: Markup, title: &str, body: Markup) -> Html<String> {
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · ghes-scim" }
                (head)
            }
            body { (body) }
        }
    };
    // Invisible characters are revealed here for all pages, so that no name can hide or reverse a
    // part of itself.
    let spell = |c| format!("&lt;{}&gt;", invisible::code_point(c));
    Html(invisible::replace(&markup.into_string(), spell).into_owned())
}
