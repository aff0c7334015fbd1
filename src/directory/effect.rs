//! What a write did, for a caller that follows a client from one request to the next.

use crate::model::{Account, AccountKind, GroupMember, GroupRecord, Team, UserRecord};

/// The result of a write that was committed, together with its effect.
pub struct Written<T = ()> {
    pub value: T,
    pub effect: Effect,
}

pub enum Effect {
    Created {
        subject: Subject,
        /// An older group that has the same name. Nothing else can be created twice.
        namesake: Option<Subject>,
    },
    Updated {
        /// As it is now.
        subject: Subject,
        old_external_id: Option<String>,
        members: MemberDifference,
    },
    /// The write asked for what was true already.
    Unchanged {
        subject: Subject,
        /// The member whom the write tried to add, if it was about one member.
        member: Option<Member>,
    },
    Deleted {
        subject: Subject,
        /// The teams that were linked to a deleted group.
        unlinked_teams: Vec<Subject>,
    },
}

/// Why a create was refused as a duplicate.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub existing: Subject,
    /// The `externalId` that the create asked for.
    pub external_id: Option<String>,
}

/// The names of the thing that a write is about.
#[derive(Clone, Debug)]
pub enum Subject {
    User { id: String, user_name: String, external_id: Option<String>, login: String },
    Group { id: String, name: String, external_id: Option<String> },
    LocalAccount { login: String },
    Organization { login: String },
    Team { organization: String, slug: String },
}

/// Who joined and who left a group, an organization or a team.
#[derive(Default)]
pub struct MemberDifference {
    pub added: Vec<Member>,
    pub removed: Vec<Member>,
    /// True if the members were removed because a PUT did not mention them at all.
    pub is_by_omission: bool,
}

pub enum Member {
    Person {
        account_id: i64,
        login: String,
    },
    /// The name of the group.
    LinkedGroup(String),
}

impl Effect {
    pub fn created(subject: impl Into<Subject>) -> Self {
        Self::Created { subject: subject.into(), namesake: None }
    }

    /// Returns the effect of a change that leaves the `externalId` and the members as they were.
    pub fn updated(subject: impl Into<Subject>) -> Self {
        Self::of_members(subject.into(), MemberDifference::default())
    }

    pub fn member_added(subject: impl Into<Subject>, member: impl Into<Member>) -> Self {
        let members = MemberDifference { added: vec![member.into()], ..Default::default() };
        Self::of_members(subject.into(), members)
    }

    pub fn member_removed(subject: impl Into<Subject>, member: impl Into<Member>) -> Self {
        let members = MemberDifference { removed: vec![member.into()], ..Default::default() };
        Self::of_members(subject.into(), members)
    }

    pub fn already_member(subject: impl Into<Subject>, member: impl Into<Member>) -> Self {
        Self::Unchanged { subject: subject.into(), member: Some(member.into()) }
    }

    pub fn unchanged(subject: impl Into<Subject>) -> Self {
        Self::Unchanged { subject: subject.into(), member: None }
    }

    pub fn deleted(subject: impl Into<Subject>) -> Self {
        Self::Deleted { subject: subject.into(), unlinked_teams: Vec::new() }
    }

    fn of_members(subject: Subject, members: MemberDifference) -> Self {
        Self::Updated { old_external_id: subject.external_id().map(Into::into), subject, members }
    }

    /// Pairs the effect with the value that the write returns.
    pub fn returning<T>(self, value: T) -> Written<T> {
        Written { value, effect: self }
    }
}

impl Subject {
    pub fn external_id(&self) -> Option<&str> {
        match self {
            Self::User { external_id, .. } | Self::Group { external_id, .. } => {
                external_id.as_deref()
            }
            Self::LocalAccount { .. } | Self::Organization { .. } | Self::Team { .. } => None,
        }
    }
}

impl From<&UserRecord> for Subject {
    fn from(UserRecord { id, user, account, .. }: &UserRecord) -> Self {
        Self::User {
            id: id.clone(),
            user_name: user.user_name.clone(),
            external_id: user.external_id.clone(),
            login: account.reserved_login.clone().unwrap_or_default(),
        }
    }
}

impl From<&GroupRecord> for Subject {
    fn from(GroupRecord { id, display_name, external_id, .. }: &GroupRecord) -> Self {
        Self::Group { id: id.clone(), name: display_name.clone(), external_id: external_id.clone() }
    }
}

impl From<&Account> for Subject {
    fn from(account: &Account) -> Self {
        let login = account.login().into();
        match account.kind {
            AccountKind::Organization => Self::Organization { login },
            _ => Self::LocalAccount { login },
        }
    }
}

impl From<&Team> for Subject {
    fn from(team: &Team) -> Self {
        Self::Team { organization: team.organization.clone(), slug: team.slug.clone() }
    }
}

impl From<&Account> for Member {
    fn from(account: &Account) -> Self {
        Self::Person { account_id: account.id, login: account.login().into() }
    }
}

impl From<&GroupMember> for Member {
    fn from(member: &GroupMember) -> Self {
        Self::Person { account_id: member.account_id, login: member.login.clone() }
    }
}

impl From<&GroupRecord> for Member {
    fn from(group: &GroupRecord) -> Self {
        Self::LinkedGroup(group.display_name.clone())
    }
}
