//! SCIM groups, which GitHub's REST API calls external groups.

use serde_json::json;

use crate::scim::render::{Meta, Resource};

/// A stored group, without its members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupRecord {
    /// The group's row number. It gives the order of creation, and is `group_id` in the REST API.
    pub seq: i64,
    pub id: String,
    pub external_id: Option<String>,
    pub display_name: String,
    pub meta: Meta,
}

impl From<GroupRecord> for Resource {
    fn from(GroupRecord { id, external_id, display_name, meta, .. }: GroupRecord) -> Self {
        let attributes = match external_id {
            Some(external_id) => json!({"externalId": external_id, "displayName": display_name}),
            None => json!({"displayName": display_name}),
        };
        Self { id, attributes: attributes.to_string(), references: None, meta }
    }
}

/// The fields of a user that are needed to add them to a group or to remove them from it.
#[derive(Debug)]
pub struct GroupMember {
    pub seq: i64,
    pub id: String,
    pub active: bool,
    pub account_id: i64,
    pub login: String,
}
