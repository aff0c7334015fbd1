//! What a write did, for a caller that follows a client from one request to the next.

use super::attribute_change::{Attribute, AttributeChange, AttributeValue, Attributes};
use crate::model::{
    Account, AccountKind, GroupMember, GroupRecord, LinkedAccount, Team, UserRecord,
};
use crate::scim::user::User;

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
        /// The first members of a group.
        members: Vec<Member>,
        /// True for a user who is a site administrator from the start.
        is_admin: bool,
    },
    Updated {
        /// As it is now.
        subject: Subject,
        changes: Vec<AttributeChange>,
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
        /// The ids of the accounts that were in a deleted group.
        former_members: Vec<i64>,
    },
}

/// Who already has a name that a refused write asked for.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub holder: Subject,
    /// True if the write was a create, and the holder may be the very thing that it tried to create.
    pub is_duplicate: bool,
    /// The `externalId` that the write asked for.
    pub external_id: Option<String>,
}

impl Conflict {
    pub(super) fn new(holder: impl Into<Subject>, is_duplicate: bool) -> Self {
        Self { holder: holder.into(), is_duplicate, external_id: None }
    }
}

/// The names of the thing that a write is about.
#[derive(Clone, Debug)]
pub enum Subject {
    User {
        id: String,
        account_id: i64,
        user_name: String,
        external_id: Option<String>,
        login: String,
    },
    Group {
        id: String,
        name: String,
        external_id: Option<String>,
    },
    LocalAccount {
        account_id: i64,
        login: String,
    },
    Organization {
        account_id: i64,
        login: String,
    },
    Team {
        organization_id: i64,
        organization: String,
        slug: String,
    },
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
    Person { account_id: i64, login: String },
    LinkedGroup { id: String, name: String },
}

impl Effect {
    pub fn created(subject: impl Into<Subject>) -> Self {
        Self::Created {
            subject: subject.into(),
            namesake: None,
            members: Vec::new(),
            is_admin: false,
        }
    }

    /// Returns the effect of a change that leaves the members as they were.
    pub(super) fn updated<'a, T: Attributes>(old: &T, new: &'a T) -> Self
    where
        &'a T: Into<Subject>,
    {
        let changes = new.changes_since(old);
        Self::Updated { subject: new.into(), changes, members: MemberDifference::default() }
    }

    pub(super) fn role_changed(subject: impl Into<Subject>, old: &str, new: &str) -> Self {
        let [old, new] = [old, new].map(|role| AttributeValue::Text(role.into()));
        let changes = vec![AttributeChange { attribute: Attribute::Role, old, new }];
        Self::Updated { subject: subject.into(), changes, members: MemberDifference::default() }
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
        Self::Deleted {
            subject: subject.into(),
            unlinked_teams: Vec::new(),
            former_members: Vec::new(),
        }
    }

    fn of_members(subject: Subject, members: MemberDifference) -> Self {
        Self::Updated { subject, changes: Vec::new(), members }
    }

    pub fn subject(&self) -> &Subject {
        match self {
            Self::Created { subject, .. }
            | Self::Updated { subject, .. }
            | Self::Unchanged { subject, .. }
            | Self::Deleted { subject, .. } => subject,
        }
    }

    /// Returns false if the write left every value and every member as it was.
    pub fn is_change(&self) -> bool {
        !matches!(self, Self::Unchanged { .. })
    }

    pub fn changes(&self) -> &[AttributeChange] {
        if let Self::Updated { changes, .. } = self { changes } else { &[] }
    }

    pub fn change_of(&self, attribute: Attribute) -> Option<&AttributeChange> {
        self.changes().iter().find(|change| change.attribute == attribute)
    }

    pub fn added(&self) -> &[Member] {
        match self {
            Self::Created { members, .. } => members,
            Self::Updated { members, .. } => &members.added,
            Self::Unchanged { .. } | Self::Deleted { .. } => &[],
        }
    }

    pub fn removed(&self) -> &[Member] {
        if let Self::Updated { members, .. } = self { &members.removed } else { &[] }
    }

    pub fn unlinked_teams(&self) -> &[Subject] {
        if let Self::Deleted { unlinked_teams, .. } = self { unlinked_teams } else { &[] }
    }

    pub fn former_members(&self) -> &[i64] {
        if let Self::Deleted { former_members, .. } = self { former_members } else { &[] }
    }

    /// Returns the free texts in it, any of which a client may have put a secret into.
    pub fn texts_mut(&mut self) -> Vec<&mut String> {
        match self {
            Self::Created { subject, namesake, .. } => {
                namesake.iter_mut().chain([subject]).flat_map(Subject::texts_mut).collect()
            }
            Self::Updated { subject, changes, .. } => {
                let values =
                    changes.iter_mut().flat_map(|change| [&mut change.old, &mut change.new]);
                values.filter_map(AttributeValue::text_mut).chain(subject.texts_mut()).collect()
            }
            Self::Unchanged { subject, .. } | Self::Deleted { subject, .. } => subject.texts_mut(),
        }
    }

    /// Returns the members who joined or left, or the one who was a member already.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        let kept = if let Self::Unchanged { member, .. } = self { member.as_ref() } else { None };
        self.added().iter().chain(self.removed()).chain(kept)
    }

    /// Pairs the effect with the value that the write returns.
    pub fn returning<T>(self, value: T) -> Written<T> {
        Written { value, effect: self }
    }
}

impl Member {
    pub fn account_id(&self) -> Option<i64> {
        if let Self::Person { account_id, .. } = self { Some(*account_id) } else { None }
    }

    /// Returns a person's login, or a group's name.
    pub fn name(&self) -> &str {
        match self {
            Self::Person { login: name, .. } | Self::LinkedGroup { name, .. } => name,
        }
    }
}

impl Subject {
    /// Describes an account by its SCIM user, if it has one.
    pub(super) fn of_account(
        LinkedAccount { account, scim_id }: &LinkedAccount,
        user: Option<&User>,
    ) -> Self {
        match scim_id.as_ref().zip(user) {
            Some((id, user)) => Self::of_user(id, user, account),
            None => account.into(),
        }
    }

    fn of_user(id: &str, user: &User, account: &Account) -> Self {
        Self::User {
            id: id.into(),
            account_id: account.id,
            user_name: user.user_name.clone(),
            external_id: user.external_id.clone(),
            login: account.reserved_login.clone().unwrap_or_default(),
        }
    }

    /// Returns its names, apart from logins and slugs, which the directory derives or restricts.
    pub fn texts_mut(&mut self) -> Vec<&mut String> {
        match self {
            Self::User { user_name: name, external_id, .. }
            | Self::Group { name, external_id, .. } => {
                external_id.iter_mut().chain([name]).collect()
            }
            Self::LocalAccount { .. } | Self::Organization { .. } | Self::Team { .. } => Vec::new(),
        }
    }

    /// Returns the id of the account, if this is a person.
    pub fn person(&self) -> Option<i64> {
        match self {
            Self::User { account_id, .. } | Self::LocalAccount { account_id, .. } => {
                Some(*account_id)
            }
            Self::Group { .. } | Self::Organization { .. } | Self::Team { .. } => None,
        }
    }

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
        Self::of_user(id, user, account)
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
            AccountKind::Organization => Self::Organization { account_id: account.id, login },
            _ => Self::LocalAccount { account_id: account.id, login },
        }
    }
}

impl From<&Team> for Subject {
    fn from(team: &Team) -> Self {
        Self::Team {
            organization_id: team.organization_id,
            organization: team.organization.clone(),
            slug: team.slug.clone(),
        }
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
        Self::LinkedGroup { id: group.id.clone(), name: group.display_name.clone() }
    }
}
