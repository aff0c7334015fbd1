//! The values that a write changed, from old to new.

use std::fmt::{self, Display};

use crate::base::text::one_line;
use crate::model::{Account, GroupRecord, Team, UserRecord};
use crate::scim::user::Element;

#[derive(Clone)]
pub struct AttributeChange {
    pub attribute: Attribute,
    pub old: AttributeValue,
    pub new: AttributeValue,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    Active,
    UserName,
    Login,
    ExternalId,
    Roles,
    Emails,
    DisplayName,
    FormattedName,
    GivenName,
    MiddleName,
    FamilyName,
    Suspended,
    SiteAdmin,
    Name,
    Description,
    Privacy,
    NotificationSetting,
    Permission,
    Parent,
    /// The role of one member of an organization or a team.
    Role,
}

#[derive(Clone, PartialEq, Eq)]
pub enum AttributeValue {
    Missing,
    Flag(bool),
    Text(String),
}

impl Attribute {
    /// Returns the name that the API has for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::UserName => "userName",
            Self::Login => "login",
            Self::ExternalId => "externalId",
            Self::Roles => "roles",
            Self::Emails => "emails",
            Self::DisplayName => "displayName",
            Self::FormattedName => "name.formatted",
            Self::GivenName => "name.givenName",
            Self::MiddleName => "name.middleName",
            Self::FamilyName => "name.familyName",
            Self::Suspended => "suspended",
            Self::SiteAdmin => "site_admin",
            Self::Name => "name",
            Self::Description => "description",
            Self::Privacy => "privacy",
            Self::NotificationSetting => "notification_setting",
            Self::Permission => "permission",
            Self::Parent => "parent_team_id",
            Self::Role => "role",
        }
    }
}

impl AttributeValue {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub(super) fn text_mut(&mut self) -> Option<&mut String> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

impl From<&String> for AttributeValue {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<&Option<String>> for AttributeValue {
    fn from(text: &Option<String>) -> Self {
        text.clone().map_or(Self::Missing, Self::Text)
    }
}

impl From<&[Element]> for AttributeValue {
    fn from(elements: &[Element]) -> Self {
        let describe = |Element { value, display, kind, primary }: &Element| {
            let primary = (*primary == Some(true)).then_some("primary");
            let labels = [display.as_deref(), kind.as_deref(), primary];
            let labels: Vec<&str> = labels.into_iter().flatten().collect();
            if labels.is_empty() {
                value.clone()
            } else {
                format!("{value} ({})", labels.join(", "))
            }
        };
        let all: Vec<String> = elements.iter().map(describe).collect();
        if all.is_empty() { Self::Missing } else { Self::Text(all.join(", ")) }
    }
}

impl Display for AttributeValue {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Missing => formatter.write_str("none"),
            Self::Flag(flag) => flag.fmt(formatter),
            Self::Text(text) => write!(formatter, "\"{}\"", one_line(text)),
        }
    }
}

impl Display for AttributeChange {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {} → {}", self.attribute.name(), self.old, self.new)
    }
}

/// Something stored whose versions can be compared.
pub trait Attributes {
    /// Returns the same attributes for every value, those that decide access first.
    fn attributes(&self) -> Vec<(Attribute, AttributeValue)>;

    fn changes_since(&self, old: &Self) -> Vec<AttributeChange> {
        let pairs = old.attributes().into_iter().zip(self.attributes());
        let changes =
            pairs.map(|((attribute, old), (_, new))| AttributeChange { attribute, old, new });
        changes.filter(|change| change.old != change.new).collect()
    }
}

impl Attributes for UserRecord {
    fn attributes(&self) -> Vec<(Attribute, AttributeValue)> {
        let Self { user, account, .. } = self;
        vec![
            (Attribute::Active, AttributeValue::Flag(user.active)),
            (Attribute::UserName, (&user.user_name).into()),
            (Attribute::Login, (&account.reserved_login).into()),
            (Attribute::ExternalId, (&user.external_id).into()),
            (Attribute::SiteAdmin, AttributeValue::Flag(account.site_admin)),
            (Attribute::Roles, user.roles().into()),
            (Attribute::Emails, user.emails.as_slice().into()),
            (Attribute::DisplayName, (&user.display_name).into()),
            (Attribute::FormattedName, (&user.name.formatted).into()),
            (Attribute::GivenName, (&user.name.given_name).into()),
            (Attribute::MiddleName, (&user.name.middle_name).into()),
            (Attribute::FamilyName, (&user.name.family_name).into()),
        ]
    }
}

impl Attributes for GroupRecord {
    fn attributes(&self) -> Vec<(Attribute, AttributeValue)> {
        vec![
            (Attribute::ExternalId, (&self.external_id).into()),
            (Attribute::DisplayName, (&self.display_name).into()),
        ]
    }
}

impl Attributes for Account {
    fn attributes(&self) -> Vec<(Attribute, AttributeValue)> {
        vec![
            (Attribute::Suspended, AttributeValue::Flag(self.suspended.is_some())),
            (Attribute::SiteAdmin, AttributeValue::Flag(self.site_admin)),
            (Attribute::Login, (&self.reserved_login).into()),
        ]
    }
}

impl Attributes for Team {
    fn attributes(&self) -> Vec<(Attribute, AttributeValue)> {
        vec![
            (Attribute::Parent, (&self.parent_id.map(|id| id.to_string())).into()),
            (Attribute::Permission, (&self.permission).into()),
            (Attribute::Privacy, (&self.privacy).into()),
            (Attribute::Name, (&self.name).into()),
            (Attribute::Description, (&self.description).into()),
            (Attribute::NotificationSetting, (&self.notification_setting).into()),
        ]
    }
}
