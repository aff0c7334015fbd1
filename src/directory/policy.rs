//! The settings that a directory goes by.

/// The identity provider that the instance is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idp {
    Generic,
    Entra,
}

/// The status for a login that is taken, on which GitHub's pages disagree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoginConflict {
    Conflict,
    BadRequest,
}

#[derive(Clone)]
pub struct Policy {
    pub idp: Idp,
    /// Beside those that GitHub names.
    pub reserved_logins: Vec<String>,
    pub login_conflict: LoginConflict,
    pub max_member_changes: Option<u32>,
}
