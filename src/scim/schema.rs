//! The names that the protocol defines: resource types, URNs, attributes and error types.

use crate::rules::Reason;

pub const USER_URN: &str = "urn:ietf:params:scim:schemas:core:2.0:User";
pub const GROUP_URN: &str = "urn:ietf:params:scim:schemas:core:2.0:Group";
pub const LIST_URN: &str = "urn:ietf:params:scim:api:messages:2.0:ListResponse";
pub const PATCH_URN: &str = "urn:ietf:params:scim:api:messages:2.0:PatchOp";
pub const ERROR_URN: &str = "urn:ietf:params:scim:api:messages:2.0:Error";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResourceType {
    User,
    Group,
}

impl ResourceType {
    pub fn name(self) -> &'static str {
        match self {
            Self::User => "User",
            Self::Group => "Group",
        }
    }

    pub fn urn(self) -> &'static str {
        match self {
            Self::User => USER_URN,
            Self::Group => GROUP_URN,
        }
    }
}

/// Returns GitHub's spelling of an attribute or sub-attribute, or `None` if GHES does not store it.
pub fn spelling(name: &str) -> Option<&'static str> {
    const NAMES: &str = "id externalId active userName displayName name emails roles members \
        formatted familyName givenName middleName value type primary display";
    NAMES.split(' ').find(|known| known.eq_ignore_ascii_case(name))
}

/// Returns the `scimType` that RFC 7644, section 3.12, defines for a refusal.
pub fn scim_type(reason: Reason) -> Option<&'static str> {
    match reason {
        Reason::InvalidSyntax | Reason::BreaksSchema => Some("invalidSyntax"),
        Reason::InvalidValue => Some("invalidValue"),
        Reason::InvalidFilter => Some("invalidFilter"),
        Reason::InvalidPath => Some("invalidPath"),
        Reason::NoTarget => Some("noTarget"),
        Reason::Mutability => Some("mutability"),
        Reason::Uniqueness => Some("uniqueness"),
        Reason::NotFound | Reason::Forbidden | Reason::NotImplemented => None,
    }
}
