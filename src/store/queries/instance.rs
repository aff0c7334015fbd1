//! The directory as a whole.

use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, Row, sql};
use crate::store::error::Result;

/// Those that a seed fills. Each comes after those that it refers to.
pub const TABLES: [&str; 9] = [
    "accounts",
    "users",
    "user_elements",
    "user_bookmarks",
    "external_groups",
    "memberships",
    "teams",
    "organization_members",
    "team_members",
];
/// Those that a seed empties.
pub const LOGS: [&str; 3] = ["audit_backlog", "audit_events", "used_assertions"];
pub const IS_NEW: &str = "SELECT count(*) FROM instance WHERE seeded + last_group_seq = 0 AND (SELECT max(id) FROM accounts) = 1";

impl Session {
    /// True while no seed or import has been applied, and no account or group was ever made.
    pub async fn is_new(&mut self) -> Result<bool> {
        self.one(sql!(IS_NEW), Row::flag).await
    }

    /// Leaves the directory as a new database has it.
    pub fn clear(&mut self) {
        for table in LOGS.into_iter().chain(TABLES.into_iter().rev()) {
            self.queue(sql!("DELETE FROM ").push(table).push(match table {
                "accounts" => " WHERE kind <> 'admin'",
                "user_bookmarks" => " WHERE first_seq > 0",
                _ => "",
            }));
        }
        self.queue(sql!(
            "UPDATE instance SET seeded = seeded + 1, last_group_seq = 0, last_team_id = 0"
        ));
    }

    /// After a large import, so that Postgres does not plan for the tables as they were.
    pub fn refresh_statistics(&mut self) {
        if self.dialect == Dialect::Postgres {
            self.queue(sql!("ANALYZE accounts, users, user_elements, user_bookmarks, external_groups, memberships"));
        }
    }
}
