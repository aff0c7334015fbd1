//! The one record of what a request did. The notes, the inspector and `verify` read it, so that none
//! of them has to work anything out from a path, a body or a message.

mod page;
pub mod subjects;

use crate::base::text::same_folded;
use crate::directory::{AttributeValue, Conflict, Effect, Member, Subject};
use crate::rules::Cause;
use crate::scim::ResourceType;

pub use page::PageRead;

#[derive(Default)]
pub struct Activity {
    /// Set for a SCIM request about users or groups.
    pub resource: Option<ResourceType>,
    /// What the request named and what its search found, in that order. These need not exist.
    pub names: Vec<Identifier>,
    pub page: Option<PageRead>,
    /// Set if a write was committed, even if a fault then replaced its response.
    pub effect: Option<Effect>,
    pub conflict: Option<Conflict>,
    /// Set if the client was refused for what it asked. A fault or a failure of ours is no refusal.
    pub refusal: Option<Cause>,
}

/// One way in which a request refers to a person or a group.
#[derive(Clone, PartialEq, Eq)]
pub enum Identifier {
    UserId(String),
    UserName(String),
    Login(String),
    GroupId(String),
    GroupName(String),
    ExternalId(String),
}

impl Identifier {
    /// Returns the name that is a SCIM id.
    pub fn id(resource: ResourceType, id: &str) -> Self {
        match resource {
            ResourceType::User => Self::UserId(id.into()),
            ResourceType::Group => Self::GroupId(id.into()),
        }
    }

    /// Compares as GHES does, which ignores letter case in names but not in ids.
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::UserName(a), Self::UserName(b))
            | (Self::Login(a), Self::Login(b))
            | (Self::GroupName(a), Self::GroupName(b)) => same_folded(a, b),
            _ => self == other,
        }
    }

    fn text_mut(&mut self) -> &mut String {
        let (Self::UserId(text)
        | Self::UserName(text)
        | Self::Login(text)
        | Self::GroupId(text)
        | Self::GroupName(text)
        | Self::ExternalId(text)) = self;
        text
    }

    fn text(&self) -> &str {
        let (Self::UserId(text)
        | Self::UserName(text)
        | Self::Login(text)
        | Self::GroupId(text)
        | Self::GroupName(text)
        | Self::ExternalId(text)) = self;
        text
    }
}

impl Activity {
    /// Returns what was written, or what a refused write conflicted with.
    pub fn subject(&self) -> Option<&Subject> {
        let holder = self.conflict.as_ref().map(|conflict| &conflict.holder);
        self.effect.as_ref().map(Effect::subject).or(holder)
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.effect.iter().flat_map(Effect::members)
    }

    /// Returns true if the request wrote, conflicted with or named the person with these ids.
    pub fn is_about_person(&self, account_id: Option<i64>, scim_id: Option<&str>) -> bool {
        let is_account = |id: Option<i64>| id.is_some() && id == account_id;
        is_account(self.subject().and_then(Subject::person))
            || self.members().any(|member| is_account(member.account_id()))
            || self
                .names
                .iter()
                .any(|name| matches!(name, Identifier::UserId(id) if Some(id.as_str()) == scim_id))
    }

    /// Returns true if the request wrote, linked, conflicted with or named the group with this SCIM id.
    pub fn is_about_group(&self, scim_id: &str) -> bool {
        matches!(self.subject(), Some(Subject::Group { id, .. }) if id == scim_id)
            || self
                .members()
                .any(|member| matches!(member, Member::LinkedGroup { id, .. } if id == scim_id))
            || self
                .names
                .iter()
                .any(|name| matches!(name, Identifier::GroupId(id) if id == scim_id))
    }

    /// Returns true if the request has this name, or wrote or conflicted with something that has it.
    pub fn has_name(&self, name: &Identifier) -> bool {
        let mut of_subject = match self.subject().cloned() {
            Some(Subject::User { id, user_name, .. }) => {
                vec![Identifier::UserId(id), Identifier::UserName(user_name)]
            }
            Some(Subject::Group { id, name, .. }) => {
                vec![Identifier::GroupId(id), Identifier::GroupName(name)]
            }
            _ => Vec::new(),
        };
        of_subject.extend(
            self.subject()
                .and_then(Subject::external_id)
                .map(|id| Identifier::ExternalId(id.into())),
        );
        self.names.iter().chain(&of_subject).any(|own| own.is_same(name))
    }

    /// Passes each text that a client has chosen through `clean`.
    pub fn redact(&mut self, clean: impl Fn(&str) -> String) {
        let mut texts: Vec<&mut String> = self.names.iter_mut().map(Identifier::text_mut).collect();
        if let Some(Conflict { holder, external_id, .. }) = &mut self.conflict {
            texts.extend(holder.texts_mut().into_iter().chain(external_id));
        }
        texts.extend(self.effect.iter_mut().flat_map(Effect::texts_mut));
        for text in texts {
            *text = clean(text);
        }
    }

    /// Estimates the memory that the lists take. Any single text is short.
    pub fn bytes(&self) -> usize {
        let names = self.names.iter().map(|name| size_of::<Identifier>() + name.text().len());
        let members = self.members().map(|member| size_of::<Member>() + member.name().len());
        let changes = self.effect.iter().flat_map(Effect::changes);
        let values =
            changes.flat_map(|change| [&change.old, &change.new]).filter_map(AttributeValue::text);
        let items = self.page.iter().map(|page| size_of_val(page.items.as_slice()));
        let deleted = (self.effect.iter())
            .map(|it| size_of_val(it.unlinked_teams()) + size_of_val(it.former_members()));
        size_of::<Self>()
            + names
                .chain(members)
                .chain(values.map(str::len))
                .chain(items)
                .chain(deleted)
                .sum::<usize>()
    }
}
