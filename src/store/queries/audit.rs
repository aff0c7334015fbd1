//! Writing and pruning the audit log.

use crate::base::Timestamp;
use crate::base::text::fold;
use crate::model::NewEvent;
use crate::store::db::session::Session;
use crate::store::db::sql::{args, sql};
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

/// The most events that one transaction deletes.
const PRUNE_BATCH: i64 = 1000;

/// A row of `audit_backlog`, where schema 3 kept the events of a large change until it logged them.
pub struct BacklogRow {
    pub created: Timestamp,
    pub json: String,
}

impl Session {
    /// Reads the backlog, oldest first.
    pub async fn audit_backlog(&mut self) -> Result<Vec<BacklogRow>> {
        let statement = sql!("SELECT created, batch FROM audit_backlog ORDER BY id");
        self.all(statement, |row| Ok(BacklogRow { created: row.time()?, json: row.take()? })).await
    }
}

impl Transaction {
    pub async fn insert_events(&mut self, now: &Timestamp, events: Vec<NewEvent>) -> Result<()> {
        let row = |NewEvent { action, details, user, organization }| {
            args![
                now,
                action.into_owned(),
                details,
                user.as_deref().map(fold),
                organization.as_deref().map(fold)
            ]
        };
        let columns = sql!("created, action, details, user_key, org_key");
        self.insert("audit_events", columns, events.into_iter().map(row).collect()).await
    }

    pub async fn clear_audit_backlog(&mut self) -> Result<()> {
        self.execute(sql!("DELETE FROM audit_backlog")).await
    }

    /// Deletes a batch of the events that are older than `cutoff`, and returns how many it deleted.
    pub async fn delete_events_before(&mut self, cutoff: &Timestamp) -> Result<usize> {
        let oldest = sql!("SELECT id FROM audit_events WHERE created < ? ORDER BY created", cutoff);
        let ids: Vec<i64> = self.all(oldest.limit(PRUNE_BATCH), |row| row.take()).await?;
        let delete = sql!("DELETE FROM audit_events WHERE id").among(&ids, self.dialect);
        self.execute(delete).await?;
        Ok(ids.len())
    }
}
