//! HTML fragments that several pages use.

use maud::{Markup, html};

use crate::base::Timestamp;
use crate::model::{Account, GroupRecord, MemberRole, MembershipSource, Team};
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

pub fn live_mark() -> Markup {
    html! { span #connection.badge.good role="status" { "Live" } }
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

pub fn status(status: u16) -> Markup {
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
    html! { @if account.suspended.is_some() { span.badge.warn { "suspended" } } @else { span.badge.good { "active" } } }
}

pub fn group_link(group: &GroupRecord) -> Markup {
    html! { a href={ "/_emulator/ui/groups/" (group.seq) } { (group.display_name) } }
}

pub fn teams(teams: &[Team]) -> Markup {
    listed(
        teams
            .iter()
            .map(|team| team_link(team.id, &format!("{}/{}", team.organization, team.slug))),
    )
}

pub fn team_link(id: i64, text: &str) -> Markup {
    html! { a href={ "/_emulator/ui/teams/" (id) } { (text) } }
}

pub fn organization_link(id: i64, login: &str) -> Markup {
    html! { a href={ "/_emulator/ui/organizations/" (id) } { (login) } }
}

/// Renders one reason why a person is in an organization.
pub fn reason(source: &MembershipSource) -> Markup {
    html! { div {
        @match (&source.team, &source.group) {
            (None, _) => { "Added by hand" @if source.role == MemberRole::Admin { ", as an owner" } }
            (Some((id, slug)), None) => { "Added to " (team_link(*id, slug)) " by hand" @if source.role == MemberRole::Admin { ", as a maintainer" } }
            (Some((id, slug)), Some((number, name))) => {
                "On " (team_link(*id, slug)) " through the group " a href={ "/_emulator/ui/groups/" (number) } { (name) }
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

/// Formats a number with thousands separators.
pub fn number(number: i64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", self::number(number / 1000), number % 1000),
    }
}
