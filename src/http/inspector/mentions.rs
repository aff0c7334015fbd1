//! The people and groups that a request is about, so that a page can show their names where the
//! request has only ids or hashed logins.

use std::sync::Arc;

use maud::{Markup, html};

use super::error::PageError;
use super::viewer::Viewer;
use super::widgets;
use crate::base::text::excerpt;
use crate::directory::{Directory, Effect, Member, Subject};
use crate::emulator::activity::{Activity, Identifier, subjects};
use crate::emulator::journal::Exchange;
use crate::model::AccountKind;

/// Renders links to whoever a request is about.
pub struct Mentions<'a> {
    pub viewer: &'a Viewer,
    pub directory: &'a Directory,
    /// Gives the names of users and groups that have since been deleted.
    pub journal: &'a [Arc<Exchange>],
}

impl Mentions<'_> {
    /// Renders the request's subject, at most `limit` of its members, and whoever it conflicted with.
    /// The result is empty if it is about nobody.
    pub async fn of(&self, exchange: &Exchange, limit: usize) -> Result<Markup, PageError> {
        let activity = &exchange.activity;
        let mut links = Vec::new();
        let mut more = 0;
        if let Some(effect) = &activity.effect {
            if !matches!(effect.subject(), Subject::Organization { .. } | Subject::Team { .. }) {
                links.extend(self.subject(effect.subject()).await?);
            }
            for member in effect.members().take(limit) {
                links.extend(match member {
                    Member::Person { account_id, .. } => self.account(*account_id).await?,
                    Member::LinkedGroup { id, .. } => self.group(id).await?,
                });
            }
            more = effect.members().count().saturating_sub(limit);
        }
        if links.is_empty() {
            let names = shown_names(activity);
            more = names.len().saturating_sub(limit + 1);
            for name in names.into_iter().take(limit + 1) {
                links.extend(self.named(name, exchange).await?);
            }
        }
        if let Some(account_id) = exchange.sign_in.as_ref().and_then(|verdict| verdict.account_id) {
            links.extend(self.account(account_id).await?);
        }
        let holder = match &activity.conflict {
            Some(conflict) => self.subject(&conflict.holder).await?,
            None => None,
        };
        Ok(html! {
            @if !links.is_empty() { (widgets::listed(links.iter().cloned())) }
            (widgets::and_more(more))
            @if let Some(holder) = holder { @if !links.is_empty() { " · " } "Conflicts with " (holder) }
        })
    }

    async fn subject(&self, subject: &Subject) -> Result<Option<Markup>, PageError> {
        Ok(match subject {
            Subject::User { id, .. } => self.user(id).await?,
            Subject::Group { id, .. } => self.group(id).await?,
            Subject::LocalAccount { account_id, .. } => self.account(*account_id).await?,
            Subject::Organization { account_id, login } => {
                Some(widgets::organization_link(self.viewer, *account_id, login))
            }
            Subject::Team { .. } => Some(html! { (subjects::name(subject)) }),
        })
    }

    async fn named(
        &self,
        name: &Identifier,
        exchange: &Exchange,
    ) -> Result<Option<Markup>, PageError> {
        Ok(match name {
            Identifier::UserId(id) => self.user(id).await?,
            Identifier::GroupId(id) => self.group(id).await?,
            Identifier::Login(login) => {
                let holder = self.directory.login_holder(login).await?;
                // Somebody who got the login later is not the one that the request meant.
                holder
                    .filter(|it| it.account.kind != AccountKind::Organization)
                    .filter(|it| it.account.meta.created <= exchange.ended())
                    .map(|person| widgets::person_link(self.viewer, &person))
            }
            Identifier::UserName(text)
            | Identifier::GroupName(text)
            | Identifier::ExternalId(text) => Some(html! { (excerpt(text)) }),
        })
    }

    async fn account(&self, id: i64) -> Result<Option<Markup>, PageError> {
        let person = self.directory.linked_accounts(&[id]).await?.pop();
        Ok(person.map(|person| widgets::person_link(self.viewer, &person)))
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
        self.journal.iter().filter_map(|exchange| exchange.activity.subject())
    }
}

/// Leaves out the names that only repeat an id or a search's filter.
fn shown_names(activity: &Activity) -> Vec<&Identifier> {
    let has_group_id = activity.names.iter().any(|name| matches!(name, Identifier::GroupId(_)));
    let is_shown = |name: &&Identifier| match name {
        Identifier::UserId(_) | Identifier::GroupId(_) | Identifier::Login(_) => true,
        Identifier::UserName(_) => activity.page.is_none(),
        Identifier::GroupName(_) => activity.page.is_none() && !has_group_id,
        Identifier::ExternalId(_) => false,
    };
    activity.names.iter().filter(is_shown).collect()
}

/// Returns true if the person whom a write was about is known by the id of their account.
pub fn has_matched_person(activity: &Activity) -> bool {
    activity.effect.as_ref().is_some_and(|effect| effect.subject().person().is_some())
        || activity.members().any(|member| member.account_id().is_some())
}

/// Renders each value that a request changed.
pub fn changes(exchange: &Exchange) -> Markup {
    let changes = exchange.activity.effect.iter().flat_map(Effect::changes);
    html! { @for change in changes { code { (change) } } }
}
