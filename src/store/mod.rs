//! All SQL. Each statement is written once, for SQLite and Postgres alike.
//!
//! Writes take turns, within a process and across replicas. So what a transaction has read stays
//! true until it commits, and both databases behave the same under concurrency.

mod accounts;
mod audit;
mod audit_search;
mod bookmarks;
mod claims;
mod connection;
mod connections;
mod database;
mod error;
mod filter;
mod groups;
mod image;
mod instance;
mod location;
mod lookups;
mod memberships;
mod migrate;
mod namesakes;
mod packed;
mod patience;
mod pool;
mod postgres;
mod resources;
mod restore;
mod rosters;
mod session;
mod shared_commit;
mod sign_ins;
mod sql;
mod sqlite;
mod stash;
mod statements;
mod teams;
#[cfg(test)]
mod tests;
mod turn;
mod unique;
mod users;
mod write_behind;

pub use accounts::{Account, AccountKind, AccountQuery, Linked};
pub use audit::{Mark, NewEvent};
pub use audit_search::{AuditEvent, AuditQuery, Period, SIGN_IN_ACTION, Terms};
pub use claims::Claim;
pub use database::Store;
pub use error::{Error, Result};
pub use groups::GroupRecord;
pub use image::{Image, Use};
pub use location::{Location, LocationError};
pub use memberships::Member;
pub use namesakes::Namesake;
pub use resources::View;
pub use rosters::{Circle, Only, Seat};
pub use session::Session;
pub use stash::Stash;
pub use teams::{Team, TeamQuery};
pub use unique::{Claims, NextNumbers, UniqueKeys};
pub use users::{UserKey, UserRecord};
