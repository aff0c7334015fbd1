//! HTML fragments that several pages use.

use maud::{Markup, html};

use super::viewer::Viewer;
use crate::base::Timestamp;
use crate::base::text::with_commas;
use crate::emulator::journal::Exchange;
use crate::model::{
    Account, AccountKind, GroupRecord, LinkedAccount, MemberRole, MembershipSource, Team,
};
use crate::rules::Level;

pub const METHODS: &[&str] = &["GET", "POST", "PUT", "PATCH", "DELETE"];

/// Renders a table. In a narrow window, each row becomes a card.
pub fn table(columns: &[&str], rows: Markup) -> Markup {
    html! {
        div.card.flush { table {
            thead { tr { @for column in columns { th scope="col" { (column) } } } }
            tbody { (rows) }
        } }
    }
}

/// Renders a drop-down list of `options`, with "Any" as its first entry.
pub fn select(label: &str, name: &str, chosen: &str, options: &[&str]) -> Markup {
    html! {
        label { (label) select name=(name) {
            option value="" { "Any" }
            @for option in options { option selected[chosen == *option] { (option) } }
        } }
    }
}

pub fn heading(title: &str, beside: Markup) -> Markup {
    html! { div.heading { h1 { (title) } (beside) } }
}

/// Renders the badge that says whether the page is up to date, and the button that pauses it. The
/// script shows both.
pub fn live_mark() -> Markup {
    html! {
        span #connection.badge role="status" hidden {}
        button #pause type="button" hidden { "Pause" }
    }
}

/// Renders a remark on what a list leaves out.
pub fn footnote(text: &str) -> Markup {
    html! { p.muted.footnote { (prose(text)) } }
}

pub fn empty(text: &str) -> Markup {
    html! { p.card.empty { (text) } }
}

pub fn alert(text: &str) -> Markup {
    html! { p.alert role="alert" { (text) } }
}

pub fn snippet(text: &str) -> Markup {
    html! { div.snippet { pre tabindex="0" { (text) } button.copy type="button" { "Copy" } } }
}

/// Renders our own text, in which backticks mark code.
pub fn prose(text: &str) -> Markup {
    html! { @for (index, part) in text.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } } }
}

pub fn optional(text: Option<&str>) -> Markup {
    html! { @match text { Some(text) => (text), None => span.muted { "none" } } }
}

pub fn status(exchange: &Exchange) -> Markup {
    match &exchange.sign_in {
        // A redirect is no success if it sends the browser back for another try.
        Some(verdict) if !verdict.allowed && exchange.status < 400 => {
            html! { span.badge { (exchange.status) } }
        }
        _ => status_code(exchange.status),
    }
}

pub fn status_code(status: u16) -> Markup {
    html! {
        @match status {
            0 => span.badge.bad { "dropped" },
            ..400 => span.badge.good { (status) },
            _ => span.badge.bad { (status) },
        }
    }
}

pub fn level(level: Level, text: &str) -> Markup {
    let class = match level {
        Level::Deny => "bad",
        Level::Warn => "warn",
        Level::Note | Level::Allow => "note",
    };
    html! { span.badge.(class) { (text) } }
}

pub fn state(account: &Account) -> Markup {
    html! {
        @if account.kind == AccountKind::Deleted { span.badge.bad { "deleted" } }
        @else if account.suspended.is_some() { span.badge.warn { "suspended" } }
        @else { span.badge.good { "active" } }
    }
}

/// Returns what to call a person. It is never the hash that GitHub shows for a suspended one.
pub fn name_of(account: &Account) -> &str {
    account.name.as_deref().or(account.reserved_login.as_deref()).unwrap_or("a deleted user")
}

/// Renders a person's name as a link to their page.
pub fn person_link(viewer: &Viewer, LinkedAccount { account, scim_id }: &LinkedAccount) -> Markup {
    let page =
        scim_id.as_ref().map_or(format!("accounts/{}", account.id), |id| format!("users/{id}"));
    html! { a href=(viewer.href(page)) { (name_of(account)) } }
}

/// Renders a person's name as a link, followed by their login if that is something else.
pub fn person(viewer: &Viewer, person: &LinkedAccount) -> Markup {
    let login =
        person.account.reserved_login.as_deref().filter(|it| *it != name_of(&person.account));
    html! { (person_link(viewer, person)) @if let Some(login) = login { " " code.muted { (login) } } }
}

/// Renders a request's method, path and query as a link to its page.
pub fn request_link(viewer: &Viewer, exchange: &Exchange) -> Markup {
    let query: Vec<String> = form_urlencoded::parse(exchange.query.as_bytes())
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    html! {
        a.request id={ "request-" (exchange.id) } href=(viewer.href(format_args!("requests/{}", exchange.id))) {
            b { (exchange.method) } " " (exchange.short_path())
            @if !query.is_empty() { span.muted { "?" (query.join("&")) } }
        }
    }
}

pub fn group_link(viewer: &Viewer, group: &GroupRecord) -> Markup {
    html! { a href=(viewer.href(format_args!("groups/{}", group.id))) { (group.display_name) } }
}

pub fn teams(viewer: &Viewer, teams: &[Team]) -> Markup {
    let link =
        |team: &Team| team_link(viewer, team.id, &format!("{}/{}", team.organization, team.slug));
    listed(teams.iter().map(link))
}

pub fn team_link(viewer: &Viewer, id: i64, text: &str) -> Markup {
    html! { a href=(viewer.href(format_args!("teams/{id}"))) { (text) } }
}

pub fn organization_link(viewer: &Viewer, id: i64, login: &str) -> Markup {
    html! { a href=(viewer.href(format_args!("organizations/{id}"))) { (login) } }
}

/// Renders one reason why a person is in an organization.
pub fn reason(viewer: &Viewer, source: &MembershipSource) -> Markup {
    html! { div {
        @match (&source.team, &source.group) {
            (None, _) => { "Added by hand" @if source.role == MemberRole::Admin { ", as an owner" } }
            (Some((id, slug)), None) => { "Added to " (team_link(viewer, *id, slug)) " by hand" @if source.role == MemberRole::Admin { ", as a maintainer" } }
            (Some((id, slug)), Some((group_id, name))) => {
                "On " (team_link(viewer, *id, slug)) " through the group " a href=(viewer.href(format_args!("groups/{group_id}"))) { (name) }
            }
        }
    } }
}

/// Renders items separated by commas, or "none".
pub fn listed(items: impl ExactSizeIterator<Item = Markup>) -> Markup {
    html! {
        @if items.len() == 0 { span.muted { "none" } }
        @for (index, item) in items.enumerate() { @if index > 0 { ", " } (item) }
    }
}

pub fn time(time: &Timestamp) -> Markup {
    html! { time datetime=(time.as_str()) { (time.whole_seconds().replace('T', " ").replace('Z', " UTC")) } }
}

/// Counts what a list of links leaves out, if anything.
pub fn and_more(count: usize) -> Markup {
    html! { @if count > 0 { span.muted { " and " (with_commas(count as i64)) " more" } } }
}
