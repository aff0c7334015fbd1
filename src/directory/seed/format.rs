//! The JSON format of a seed. A released key never changes its meaning.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::base::Timestamp;
use crate::scim::render::Meta;

pub const VERSION: u64 = 2;

/// The top level of a seed. Its entries stay raw text and are parsed one at a time, so that 100,000
/// users are never one JSON tree in memory.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with users, groups, accounts or organizations")]
pub struct SeedDocument<'a> {
    pub version: Option<u64>,
    /// An export from the cloud has its shortcode here.
    pub cloud: Option<String>,
    #[serde(borrow)]
    pub users: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    pub groups: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    pub accounts: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    pub organizations: Option<Vec<&'a RawValue>>,
}

/// Reads only the version. That is checked first, because a newer format may have keys that this
/// one refuses.
#[derive(Deserialize)]
pub struct Versioned {
    pub version: Option<u64>,
}

/// The keys of a user's entry that are not SCIM attributes.
#[derive(Deserialize)]
pub struct UserExtras {
    pub id: Option<String>,
    pub meta: Option<Times>,
    pub account: Option<UserAccount>,
}

/// An entry's `meta`. It ignores other keys, so that the `meta` of a SCIM response can be pasted
/// in.
#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", expecting = "an object with created and lastModified")]
pub struct Times {
    created: Option<Timestamp>,
    last_modified: Option<Timestamp>,
}

impl Times {
    pub fn of(meta: &Meta) -> Option<Self> {
        Some(Self {
            created: Some(meta.created.clone()),
            last_modified: Some(meta.last_modified.clone()),
        })
    }

    pub fn or_now(times: Option<Self>, now: &Timestamp) -> Meta {
        let Self { created, last_modified } = times.unwrap_or_default();
        let created = created.or(last_modified.clone()).unwrap_or_else(|| now.clone());
        Meta { last_modified: last_modified.unwrap_or_else(|| created.clone()), created }
    }
}

/// The account fields that cannot be derived from the SCIM user. All but `id` and `meta` apply only
/// to suspended users.
#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, expecting = "an object")]
pub struct UserAccount {
    pub id: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub login: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reserved_login: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suspended_at: Option<Timestamp>,
    pub meta: Option<Times>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, expecting = "an object with a displayName")]
pub struct GroupEntry {
    #[serde(rename = "schemas", skip_serializing)]
    pub _schemas: Option<Value>,
    pub id: Option<String>,
    /// The `group_id` in the REST API.
    pub number: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    pub display_name: String,
    pub members: Option<Vec<GroupMemberEntry>>,
    pub meta: Option<Times>,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a userName or an id")]
pub enum GroupMemberEntry {
    Name(String),
    Scim { value: String },
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, expecting = "an object with a login")]
pub struct AccountEntry {
    pub id: Option<i64>,
    pub login: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site_admin: Option<bool>,
    /// An administrator suspended the account, so it keeps its login and can be adopted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suspended: Option<bool>,
    /// The account belonged to a SCIM user who was deleted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deleted: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suspended_at: Option<Timestamp>,
    pub meta: Option<Times>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with a login")]
pub struct OrganizationEntry {
    pub id: Option<i64>,
    pub login: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Direct members only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<Vec<DirectMemberEntry>>,
    pub teams: Option<Vec<TeamEntry>>,
    pub meta: Option<Times>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, expecting = "an object with a name")]
pub struct TeamEntry {
    pub id: Option<i64>,
    pub name: String,
    pub slug: Option<String>,
    /// The linked group, by its id or its `displayName`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    pub privacy: Option<String>,
    pub notification_setting: Option<String>,
    pub permission: Option<String>,
    /// The parent team in the same organization, by its slug or its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<String>,
    /// Direct members only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<Vec<DirectMemberEntry>>,
    pub meta: Option<Times>,
}

#[derive(Deserialize, Serialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a login, or an object with a login and a role"
)]
pub enum DirectMemberEntry {
    Login(String),
    WithRole { login: String, role: Option<String> },
}
