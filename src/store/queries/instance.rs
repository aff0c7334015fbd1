//! The statements on the directory as a whole.

use crate::model::{ADMIN_ID, Platform};
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, Row, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

/// The tables that a seed fills. Each comes after the tables that it refers to.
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
/// The tables that a seed empties.
pub const LOGS: [&str; 3] = ["audit_backlog", "audit_events", "used_assertions"];
pub const IS_NEW: &str = "SELECT count(*) FROM instance WHERE seeded + last_group_seq + last_deleted_account_id = 0 \
    AND (SELECT max(id) FROM accounts) = 1";

impl Session {
    /// Returns true if no seed or import has been applied, and no account or group was ever made.
    pub async fn is_new(&mut self) -> Result<bool> {
        self.one(sql!(IS_NEW), Row::flag).await
    }

    /// Returns the shortcode that the database belongs to, which is empty for GHES. Returns `None` if
    /// it belongs to no platform yet.
    pub async fn shortcode(&mut self) -> Result<Option<String>> {
        self.one(sql!("SELECT shortcode FROM instance"), |row| row.take()).await
    }
}

impl Transaction {
    /// Makes the database one of this platform, and gives its first account the setup user's login.
    pub async fn set_platform(&mut self, platform: &Platform) -> Result<()> {
        let shortcode = platform.shortcode.as_deref().unwrap_or_default();
        self.execute(sql!("UPDATE instance SET shortcode = ?", shortcode)).await?;
        let rename = "UPDATE accounts SET handle = ?, handle_key = ? WHERE id = ?";
        self.execute(sql!(rename, platform.setup_user(), platform.setup_user(), ADMIN_ID)).await
    }

    /// Deletes everything that a new database does not have, and counts an import.
    pub async fn clear(&mut self) -> Result<()> {
        for table in LOGS.into_iter().chain(TABLES.into_iter().rev()) {
            let condition = match table {
                "accounts" => " WHERE kind <> 'admin'",
                "user_bookmarks" => " WHERE first_seq > 0",
                _ => "",
            };
            self.execute(sql!("DELETE FROM ").push(table).push(condition)).await?;
        }
        let restart = "UPDATE instance SET seeded = seeded + 1, last_group_seq = 0, last_team_id = 0, \
            last_deleted_account_id = 0";
        self.execute(sql!(restart)).await
    }

    /// Updates Postgres's statistics, so that after a large import it plans for the new tables.
    pub async fn refresh_statistics(&mut self) -> Result<()> {
        if self.dialect == Dialect::Postgres {
            let analyze = "ANALYZE accounts, users, user_elements, user_bookmarks, external_groups, memberships";
            self.execute(sql!(analyze)).await?;
        }
        Ok(())
    }
}
