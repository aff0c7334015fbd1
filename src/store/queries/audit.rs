//! Writing and pruning the audit log.

use serde_json::Value;

use crate::base::Timestamp;
use crate::base::text::fold;
use crate::model::NewEvent;
use crate::store::db::session::Session;
use crate::store::db::sql::{BATCH, Row, args, sql};
use crate::store::error::Result;

/// A point in the directory's history.
#[derive(Clone, Copy)]
pub struct Mark {
    imports: i64,
    last_event: i64,
}

impl Session {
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

    pub async fn mark(&mut self) -> Result<Mark> {
        let statement =
            sql!("SELECT seeded, (SELECT coalesce(max(id), 0) FROM audit_events) FROM instance");
        self.one(statement, |row| Ok(Mark { imports: row.take()?, last_event: row.take()? })).await
    }

    /// The accounts that events since `mark` are about. `None` if there are more than `most` such
    /// events, or if the log cannot tell.
    pub async fn accounts_logged_since(
        &mut self,
        mark: Mark,
        most: usize,
    ) -> Result<Option<Vec<i64>>> {
        let now = self.mark().await?;
        let is_told = now.imports == mark.imports
            && (0..=most as i64).contains(&(now.last_event - mark.last_event));
        if !is_told || self.has_backlog().await? {
            return Ok(None);
        }
        let statement = sql!("SELECT details FROM audit_events WHERE id > ?", mark.last_event);
        let read =
            |row: &mut Row| Ok(serde_json::from_str::<Value>(row.text()?)?["user_id"].as_i64());
        Ok(Some(self.all(statement, read).await?.into_iter().flatten().collect()))
    }

    pub async fn push_backlog(&mut self, now: &Timestamp, batch: String) -> Result<()> {
        self.queue_batch(sql!(
            "INSERT INTO audit_backlog (created, batch) VALUES (?, ?)",
            now,
            batch
        ))
        .await
    }

    pub async fn has_backlog(&mut self) -> Result<bool> {
        Ok(self.optional(sql!("SELECT id FROM audit_backlog LIMIT 1"), |_| Ok(())).await?.is_some())
    }

    /// Its id, the time of its change, and the batch.
    pub async fn oldest_of_backlog(&mut self) -> Result<Option<(i64, Timestamp, String)>> {
        let statement = sql!("SELECT id, created, batch FROM audit_backlog ORDER BY id LIMIT 1");
        self.optional(statement, |row| Ok((row.take()?, row.time()?, row.take()?))).await
    }

    /// `rest` is what remains of the batch, if anything does.
    pub fn shorten_backlog(&mut self, id: i64, rest: Option<String>) {
        self.queue(match rest {
            Some(rest) => sql!("UPDATE audit_backlog SET batch = ? WHERE id = ?", rest, id),
            None => sql!("DELETE FROM audit_backlog WHERE id = ?", id),
        });
    }

    /// The first few events after `id` that are older than `cutoff`.
    pub async fn expired_events(&mut self, cutoff: &Timestamp, id: i64) -> Result<Vec<i64>> {
        let statement = sql!(
            "SELECT id FROM audit_events WHERE id > ? AND created < ? ORDER BY id",
            id,
            cutoff
        );
        self.all(statement.limit(BATCH as i64), |row| row.take()).await
    }

    /// The time is tested again, since after a reset the ids may be those of new events.
    pub fn delete_expired_events(&mut self, cutoff: &Timestamp, ids: &[i64]) {
        self.queue(
            sql!("DELETE FROM audit_events WHERE created < ? AND id IN ", cutoff)
                .list(ids.iter().copied()),
        );
    }
}
