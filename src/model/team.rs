//! The teams of an organization.

use crate::scim::render::Meta;

/// A stored team, without its members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Team {
    pub id: i64,
    pub organization_id: i64,
    /// The login of the organization.
    pub organization: String,
    pub name: String,
    pub slug: String,
    /// The number of the group that the team is linked to, whose active users are its members.
    pub group_seq: Option<i64>,
    pub description: Option<String>,
    pub privacy: String,
    pub notification_setting: String,
    pub permission: String,
    pub parent_id: Option<i64>,
    pub meta: Meta,
}
