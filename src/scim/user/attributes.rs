//! The attributes of a user that GHES stores.

use serde::{Deserialize, Serialize};

use super::role::Role;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct User {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    pub active: bool,
    pub user_name: String,
    #[serde(default, skip_serializing_if = "Name::is_empty")]
    pub name: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub display_name: Option<String>,
    pub emails: Vec<Element>,
    /// The user's roles. `None` and an empty list mean the same, but each is echoed as it was sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roles: Option<Vec<Element>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Name {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formatted: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub given_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub middle_name: Option<String>,
}

/// An element of `emails` or `roles`. Only a role has `display`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Element {
    pub value: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub display: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub primary: Option<bool>,
}

impl User {
    pub fn roles(&self) -> &[Element] {
        self.roles.as_deref().unwrap_or_default()
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.roles().iter().any(|element| Role::from_value(&element.value) == Some(role))
    }

    /// Returns the email that is marked as primary, or else the first.
    pub fn primary_email(&self) -> Option<&str> {
        let primary = self.emails.iter().find(|email| email.primary == Some(true));
        primary.or(self.emails.first()).map(|email| email.value.as_str())
    }
}

impl Name {
    pub(super) const PARTS: [&str; 4] = ["formatted", "familyName", "givenName", "middleName"];

    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Returns the parts in the order of [`Name::PARTS`].
    pub(super) fn parts_mut(&mut self) -> [&mut Option<String>; 4] {
        [&mut self.formatted, &mut self.family_name, &mut self.given_name, &mut self.middle_name]
    }
}
