//! Names of resources and lists, for messages and as the keys of tables.
//!
//! The key of a resource is the path at which a client addresses it, below the root of its API.
//! So any request to that path, or below it, shows that the client knows the resource.

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::LazyLock;

use crate::base::text::{quote, quote_some};
use crate::directory::{Member, Subject};
use crate::scim::ResourceType;

pub const ACCOUNTS: &str = "/users";
pub const ORGANIZATIONS: &str = "/organizations";

/// Hashes a value, so that a table can remember it in eight bytes however long it is.
pub fn key(value: impl Hash) -> u64 {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    HASHER.hash_one(value)
}

pub fn scim_list(resource: ResourceType) -> String {
    format!("/{}s", resource.name())
}

pub fn scim_path(resource: ResourceType, id: &str) -> String {
    format!("/{}s/{id}", resource.name())
}

/// Returns the path of a resource. REST ignores letter case, so its paths are in lower case.
pub fn path(subject: &Subject) -> String {
    match subject {
        Subject::User { id, .. } => scim_path(ResourceType::User, id),
        Subject::Group { id, .. } => scim_path(ResourceType::Group, id),
        Subject::LocalAccount { login, .. } => format!("{ACCOUNTS}/{login}").to_ascii_lowercase(),
        Subject::Organization { login, .. } => format!("/orgs/{login}").to_ascii_lowercase(),
        Subject::Team { slug, .. } => format!("{}/{slug}", list(subject)),
    }
}

/// Returns the path of the list that has the resource.
pub fn list(subject: &Subject) -> String {
    match subject {
        Subject::User { .. } => scim_list(ResourceType::User),
        Subject::Group { .. } => scim_list(ResourceType::Group),
        Subject::LocalAccount { .. } => ACCOUNTS.into(),
        Subject::Organization { .. } => ORGANIZATIONS.into(),
        Subject::Team { organization, .. } => {
            format!("/orgs/{organization}/teams").to_ascii_lowercase()
        }
    }
}

pub fn member_list(subject: &Subject) -> String {
    format!("{}/members", path(subject))
}

/// Returns a key for a member of `list`. It has the account's id, since a login can change.
pub fn member_path(list: &str, member: &Member) -> String {
    match member {
        Member::Person { account_id, .. } => format!("{list}/{account_id}"),
        Member::LinkedGroup { name, .. } => format!("{list}/group/{name}"),
    }
}

/// Returns the name that people know the resource by.
pub fn name(subject: &Subject) -> String {
    match subject {
        Subject::User { user_name: name, .. }
        | Subject::Group { name, .. }
        | Subject::LocalAccount { login: name, .. }
        | Subject::Organization { login: name, .. } => name.clone(),
        Subject::Team { organization, slug, .. } => format!("{organization}/{slug}"),
    }
}

/// Describes a resource for a message, as in `the user "ada"`.
pub fn describe(subject: &Subject) -> String {
    let kind = match subject {
        Subject::User { .. } => "user",
        Subject::Group { .. } => "group",
        Subject::LocalAccount { .. } => "account",
        Subject::Organization { .. } => "organization",
        Subject::Team { .. } => "team",
    };
    format!("the {kind} {}", quote(&name(subject)))
}

pub fn describe_member(member: &Member) -> String {
    match member {
        Member::Person { login, .. } => quote(login),
        Member::LinkedGroup { name, .. } => format!("the linked group {}", quote(name)),
    }
}

/// Quotes the names of the first few members, and counts the rest.
pub fn describe_members(members: &[Member]) -> String {
    quote_some(members.iter().map(Member::name))
}

/// Returns false if two resources with one name are told apart by their `externalId`s.
pub fn may_be_same<T: PartialEq>(external_id: Option<T>, other: Option<T>) -> bool {
    external_id.is_none() || other.is_none() || external_id == other
}
