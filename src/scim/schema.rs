//! The two kinds of resource, and the URNs of the protocol.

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

/// An attribute's or a sub-attribute's name as GitHub spells it, if it is one that GHES stores.
pub fn spelling(name: &str) -> Option<&'static str> {
    const NAMES: &str = "id externalId active userName displayName name emails roles members \
        formatted familyName givenName middleName value type primary display";
    NAMES.split(' ').find(|known| known.eq_ignore_ascii_case(name))
}
