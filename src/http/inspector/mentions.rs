//! The people and groups that a request is about, so that a page can show their names where the
//! request has only ids or hashed logins.

use std::sync::Arc;

use maud::{Markup, html};

use super::error::PageError;
use super::request_names::{self, group_id, login, user_id};
use super::viewer::Viewer;
use super::widgets;
use crate::base::text::excerpt;
use crate::directory::{Directory, Subject};
use crate::emulator::journal::Exchange;
use crate::model::{Account, AccountKind, LinkedAccount};

/// Renders links to whoever a request is about.
pub struct Mentions<'a> {
    pub viewer: &'a Viewer,
    pub directory: &'a Directory,
    /// Gives the names of users and groups that have since been deleted.
    pub journal: &'a [Arc<Exchange>],
}

impl Mentions<'_> {
    /// Renders the request's subject, at most `limit` of the members that it changed, and whoever
    /// it conflicted with. The result is empty if it is about nobody.
    pub async fn of(&self, exchange: &Exchange, limit: usize) -> Result<Markup, PageError> {
        let Self { viewer, directory, .. } = self;
        let touched = &exchange.touched;
        let mut subject = match (user_id(exchange), group_id(exchange)) {
            (Some(id), _) => self.user(id).await?,
            (_, Some(id)) => self.group(id).await?,
            _ => match request_names::found_id(exchange) {
                Some(id) => match self.user(&id).await? {
                    None => self.group(&id).await?,
                    user => user,
                },
                None => None,
            },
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
            // Somebody who got the login later is not the one that the request meant.
            Some(login) => Vec::from_iter(
                directory
                    .login_holder(login)
                    .await?
                    .filter(|it| it.account.meta.created <= exchange.ended()),
            ),
            None => Vec::new(),
        };
        let people = people.iter().filter(|it| it.account.kind != AccountKind::Organization);
        let mut links: Vec<Markup> =
            subject.into_iter().chain(people.map(|it| widgets::person_link(viewer, it))).collect();
        links.extend(
            request_names::refused_user_name(exchange).map(|name| html! { (excerpt(&name)) }),
        );
        let refused =
            request_names::refused_ids(exchange).filter(|id| user_id(exchange) != Some(id));
        for id in refused.take(limit) {
            links.extend(self.user(id).await?);
        }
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
                    Some(html! { a href=(self.viewer.href(format_args!("groups/{id}"))) { (name) } " (deleted)" })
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
