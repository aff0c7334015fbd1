//! This module finds the people and groups that a request is about, so that a page can show their
//! names where the request has only ids or hashed logins.

use std::sync::Arc;

use maud::{Markup, html};

use super::error::PageError;
use super::viewer::Viewer;
use super::widgets;
use crate::directory::{Directory, Subject};
use crate::emulator::journal::Exchange;
use crate::model::{Account, AccountKind, LinkedAccount};

/// In a REST path, a login follows each of these segments.
const BEFORE_LOGIN: [&str; 3] = ["members", "memberships", "users"];

/// Returns the segment of the request's path that follows one of `names`.
fn segment_after<'a>(exchange: &'a Exchange, names: &[&str]) -> Option<&'a str> {
    let segments: Vec<&str> = exchange.path.split('/').filter(|it| !it.is_empty()).collect();
    segments.windows(2).find(|pair| names.contains(&pair[0])).map(|pair| pair[1])
}

/// Returns the SCIM id of the user that the request names, creates or conflicts with.
pub fn user_id(exchange: &Exchange) -> Option<&str> {
    match &exchange.touched.subject {
        Some(Subject::User { id, .. }) => Some(id),
        _ => segment_after(exchange, &["Users"]),
    }
}

/// Returns the SCIM id of the group that the request names, creates or conflicts with.
pub fn group_id(exchange: &Exchange) -> Option<&str> {
    match &exchange.touched.subject {
        Some(Subject::Group { id, .. }) => Some(id),
        _ => segment_after(exchange, &["Groups"]),
    }
}

/// Returns the login that a REST request names, or that of the local account that it wrote.
pub fn login(exchange: &Exchange) -> Option<&str> {
    match &exchange.touched.subject {
        Some(Subject::LocalAccount { login }) => Some(login),
        _ => segment_after(exchange, &BEFORE_LOGIN),
    }
}

/// `Mentions` renders links to whoever a request is about.
pub struct Mentions<'a> {
    pub viewer: &'a Viewer,
    pub directory: &'a Directory,
    /// These requests give the names of users and groups that have since been deleted.
    pub journal: &'a [Arc<Exchange>],
}

impl Mentions<'_> {
    /// Renders the request's subject, at most `limit` of the members that it changed, and whoever it
    /// conflicted with. The result is empty if it is about nobody.
    pub async fn of(&self, exchange: &Exchange, limit: usize) -> Result<Markup, PageError> {
        let Self { viewer, directory, .. } = self;
        let touched = &exchange.touched;
        let mut subject = match (user_id(exchange), group_id(exchange)) {
            (Some(id), _) => self.user(id).await?,
            (_, Some(id)) => self.group(id).await?,
            _ => None,
        };
        let mut conflict = subject.take_if(|_| touched.subject.is_some() && !touched.is_stored);
        if let Some(holder) =
            directory.linked_accounts(touched.conflicts_with.as_slice()).await?.pop()
        {
            let Account { id, kind, .. } = holder.account;
            conflict = Some(match kind {
                AccountKind::Organization => {
                    widgets::organization_link(viewer, id, holder.account.login())
                }
                _ => widgets::person_link(viewer, &holder),
            });
        }

        let signed_in = exchange.sign_in.as_ref().and_then(|verdict| verdict.account_id);
        let ids: Vec<i64> = touched.members.iter().copied().take(limit).chain(signed_in).collect();
        let people: Vec<LinkedAccount> = match login(exchange) {
            _ if !ids.is_empty() => directory.linked_accounts(&ids).await?,
            Some(login) => Vec::from_iter(directory.login_holder(login).await?),
            None => Vec::new(),
        };
        let people = people.iter().filter(|it| it.account.kind != AccountKind::Organization);
        let links: Vec<Markup> =
            subject.into_iter().chain(people.map(|it| widgets::person_link(viewer, it))).collect();
        let more = touched.members.len().saturating_sub(limit);
        Ok(html! {
            @if !links.is_empty() { (widgets::listed(links.iter().cloned())) }
            @if more > 0 { " and " (widgets::number(more as i64)) " more" }
            @if let Some(holder) = conflict { @if !links.is_empty() { " · " } "Conflicts with " (holder) }
        })
    }

    async fn user(&self, id: &str) -> Result<Option<Markup>, PageError> {
        let current = self.directory.account_of_user(id).await?;
        let former = || {
            self.subjects().find_map(|subject| match subject {
                Subject::User { id: own, user_name, .. } if own == id => Some(html! {
                    a href=(self.viewer.href(format_args!("users/{id}"))) { (user_name) } " (deleted)"
                }),
                _ => None,
            })
        };
        Ok(current.map(|person| widgets::person_link(self.viewer, &person)).or_else(former))
    }

    async fn group(&self, id: &str) -> Result<Option<Markup>, PageError> {
        let current = self.directory.group_by_id(id).await?;
        let former = || {
            self.subjects().find_map(|subject| match subject {
                Subject::Group { id: own, name, .. } if own == id => {
                    Some(html! { (name) " (deleted)" })
                }
                _ => None,
            })
        };
        Ok(current.map(|group| widgets::group_link(self.viewer, &group)).or_else(former))
    }

    fn subjects(&self) -> impl Iterator<Item = &Subject> {
        self.journal.iter().filter_map(|exchange| exchange.touched.subject.as_ref())
    }
}
