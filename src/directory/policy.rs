//! The settings that a directory goes by.

/// The identity provider that the instance is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idp {
    Generic,
    Entra,
}

#[derive(Clone)]
pub struct Policy {
    pub idp: Idp,
    /// Beside those that GitHub names.
    pub reserved_logins: Vec<String>,
    pub max_member_changes: Option<u32>,
}
