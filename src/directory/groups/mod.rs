//! SCIM groups and their members.

pub mod members;
pub mod provision;
