//! The layout that surrounds the content of every page.

use axum::Extension;
use axum::response::{Html, IntoResponse, Response};
use maud::{DOCTYPE, Markup, html};

use super::viewer::Viewer;
use crate::base::invisible;

pub const HOME: &str = "/_emulator/";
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

const TABS: [(Tab, &str, &str); 9] = [
    (Tab::Requests, "Requests", HOME),
    (Tab::Findings, "Findings", "/_emulator/ui/findings"),
    (Tab::Users, "Users", "/_emulator/ui/users"),
    (Tab::Groups, "Groups", "/_emulator/ui/groups"),
    (Tab::Organizations, "Organizations", "/_emulator/ui/organizations"),
    (Tab::SignIns, "Sign-ins", "/_emulator/ui/sign-ins"),
    (Tab::AuditLog, "Audit log", "/_emulator/ui/audit-log"),
    (Tab::Faults, "Faults", "/_emulator/ui/faults"),
    (Tab::Sandboxes, "Sandboxes", "/_emulator/ui/sandboxes"),
];

/// A page's content without the layout, which is added later because it depends on the viewer.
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
    let Viewer { sandbox, may_switch } = response.extensions_mut().remove().unwrap_or_default();
    let body = html! {
        a.skip href="#content" { "Skip to content" }
        header.bar {
            (brand())
            nav aria-label="Sections" {
                @for (tab, name, href) in TABS.into_iter().filter(|(tab, ..)| may_switch || *tab != Tab::Sandboxes) {
                    a href=(href) aria-current=[(current == Some(tab)).then_some("page")] { (name) }
                }
            }
            div.actions {
                a.button href="/_emulator/ui/reset" { "Reset…" }
                form method="post" action="/_emulator/ui/sign-out" { button { "Sign out" } }
            }
        }
        main #content {
            @if let Some(id) = sandbox {
                form.notice.heading method="post" action=(OPEN_SANDBOX) {
                    span { "This is the sandbox " code { (id) } "." }
                    @if may_switch { button.end { "Back to the main directory" } }
                }
            }
            (markup)
        }
    };
    (response.into_parts().0, document(&title, body)).into_response()
}

pub fn brand() -> Markup {
    html! { a.brand href=(HOME) { img src="/_emulator/ui/icon.svg" alt="" width="24" height="24"; "ghes-scim" } }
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
