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
pub use queries::accounts::AccountQuery;
pub use queries::audit::Mark;
pub use queries::member_lookup::Namesake;
pub use queries::org_members::MemberFilter;
pub use queries::resources::View;
pub use queries::teams::TeamQuery;
pub use queries::user_conflicts::{NextNumbers, UniqueKeys, UserConflicts};
pub use queries::users::UserKey;
pub use snapshot::stash::Stash;
pub use snapshot::{Snapshot, SnapshotUse};
