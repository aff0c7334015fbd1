//! All SQL. Each statement is written once, for SQLite and Postgres alike.
//!
//! Writes take turns, within a process and across replicas. So what a transaction has read stays
//! true until it commits, and both databases behave the same under concurrency.

mod database;
mod db;
mod error;
mod queries;
mod snapshot;
#[cfg(test)]
mod tests;

pub use database::Store;
pub use db::session::Session;
pub use db::url::{DatabaseUrl, DatabaseUrlError};
pub use error::{Error, Result};
pub use queries::accounts::{Account, AccountKind, AccountQuery, Linked};
pub use queries::audit::{Mark, NewEvent};
pub use queries::audit_search::{AuditEvent, AuditQuery, Period, SIGN_IN_ACTION, Terms};
pub use queries::group_members::Member;
pub use queries::groups::GroupRecord;
pub use queries::member_lookup::Namesake;
pub use queries::membership_sources::MembershipSource;
pub use queries::org_members::{MemberFilter, Membership, OrgOrTeam};
pub use queries::resources::View;
pub use queries::teams::{Team, TeamQuery};
pub use queries::user_conflicts::{NextNumbers, UniqueKeys, UserConflicts};
pub use queries::users::{UserKey, UserRecord};
pub use snapshot::stash::Stash;
pub use snapshot::{Snapshot, SnapshotUse};
