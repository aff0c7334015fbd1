//! The SCIM protocol as GHES speaks it. Nothing here does I/O or depends on another layer.

pub mod discovery;
pub mod encoding;
mod error;
pub mod filter;
mod findings;
pub mod group;
pub mod json;
pub mod limits;
pub mod patch;
pub mod query;
pub mod read;
pub mod render;
mod rules;
pub mod selection;
pub mod text;
mod timestamp;
pub mod user;

pub use error::{Error, ErrorKind};
pub use findings::{Finding, Findings};
pub use rules::{Level, Levels, Mode, Rule};
pub use timestamp::Timestamp;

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

/// Property tests give the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(7644), failure_persistence: None, ..Config::default() }
}
