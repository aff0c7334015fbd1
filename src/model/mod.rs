//! The things that a directory holds, as plain types. Nothing here knows SQL or HTTP.

mod account;
mod action;
mod audit;
mod group;
mod membership;
mod platform;
mod team;
mod user;

pub use account::{ADMIN_ID, Account, AccountKind, LinkedAccount};
pub use action::{Action, OperationType, is_in_category};
pub use audit::{AuditEvent, AuditQuery, HistoryOf, NewEvent, Period, Terms};
pub use group::{GroupMember, GroupRecord};
pub use membership::{DirectMember, MemberRole, Membership, MembershipSource, OrgOrTeam};
pub use platform::{LoginConflict, NewApiVersion, Platform, RateLimit, RateResource, Release};
pub use team::Team;
pub use user::UserRecord;

/// Returns a random id for a new SCIM user or group.
pub fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}
