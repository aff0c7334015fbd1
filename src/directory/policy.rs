//! Settings that change what a directory accepts.

use crate::model::{LoginConflict, Platform};
use crate::rules::{Reason, Refusal};

/// The identity provider that the instance is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idp {
    Generic,
    Entra,
}

#[derive(Clone)]
pub struct Policy {
    pub platform: Platform,
    pub idp: Idp,
    /// Reserved in addition to the ones that GitHub documents.
    pub reserved_logins: Vec<String>,
    pub login_conflict: LoginConflict,
    /// Limits how many users' membership one request may change, and so how long the request can
    /// make other writers wait.
    pub max_member_changes: Option<u32>,
}

impl Policy {
    /// Refuses a request that changes the membership of too many users.
    pub(super) fn check_member_changes(&self, users: usize) -> Result<(), Refusal> {
        match self.max_member_changes {
            Some(limit) if users > limit as usize => Err(Reason::InvalidValue.because(format!(
                "This request changes the membership of {users} users, and the limit is {limit}. \
                 That limit is ghes-scim's, not GitHub's: split the change into several requests, \
                 or raise --max-member-changes."
            ))),
            _ => Ok(()),
        }
    }
}
