//! The directory as a whole.

use super::error::Result;
use super::session::Session;
use super::sql::{Dialect, sql};

impl Session {
    /// True while no seed or import has been applied, and no account or group was ever made.
    pub async fn is_new(&mut self) -> Result<bool> {
        let statement =
            "SELECT seeded + last_group_seq + (SELECT max(id) - 1 FROM accounts) FROM instance";
        Ok(self.number(sql!(statement)).await? == 0)
    }

    /// Removes everything but the administrator's account.
    pub fn clear(&mut self) {
        for statement in [
            "DELETE FROM audit_backlog",
            "DELETE FROM audit_events",
            "DELETE FROM used_assertions",
            "DELETE FROM team_members",
            "DELETE FROM organization_members",
            "DELETE FROM teams",
            "DELETE FROM memberships",
            "DELETE FROM external_groups",
            "DELETE FROM user_elements",
            "DELETE FROM users",
            "DELETE FROM user_bookmarks WHERE first_seq > 0",
            "DELETE FROM accounts WHERE kind <> 'admin'",
            "UPDATE instance SET seeded = seeded + 1, last_group_seq = 0, last_team_id = 0",
        ] {
            self.queue(sql!(statement));
        }
    }

    /// After a large import, so that Postgres does not plan for the tables as they were.
    pub fn refresh_statistics(&mut self) {
        if self.dialect == Dialect::Postgres {
            self.queue(sql!("ANALYZE accounts, users, user_elements, user_bookmarks, external_groups, memberships"));
        }
    }
}
