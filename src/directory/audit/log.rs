//! Reading and pruning the audit log.

use std::time::Duration;

use chrono::{TimeDelta, Utc};

use crate::base::Timestamp;
use crate::base::paging::Window;
use crate::directory::Directory;
use crate::directory::error::Result;
use crate::model::{AuditEvent, AuditQuery};

const PRUNE_INTERVAL: Duration = Duration::from_secs(3600);

impl Directory {
    pub async fn audit_log(&self, query: &AuditQuery, window: Window) -> Result<Vec<AuditEvent>> {
        self.failures.wait_until_logged(&self.store).await;
        // No index finds the events of a subject.
        let mut session = if query.subjects.is_empty() {
            self.store.read().await?
        } else {
            self.store.read_slowly().await?
        };
        Ok(session.events(query, window).await?)
    }

    /// Deletes the events that are older than `days`, now and then every hour. It never returns.
    pub async fn keep_audit_log_for(&self, days: u32) {
        loop {
            // If the cutoff is too early to represent, no event is older than it.
            if let Some(cutoff) = Utc::now().checked_sub_signed(TimeDelta::days(days.into())) {
                match self.prune_audit_log(&cutoff.into()).await {
                    Ok(0) => {}
                    Ok(events) => tracing::info!(events, "audit log pruned"),
                    Err(error) => tracing::error!("cannot prune the audit log: {error}"),
                }
            }
            tokio::time::sleep(PRUNE_INTERVAL).await;
        }
    }

    /// Deletes each batch in a transaction of its own, so that other writers get their turn.
    async fn prune_audit_log(&self, cutoff: &Timestamp) -> Result<usize> {
        let mut pruned = 0;
        loop {
            let mut tx = self.store.write().await?;
            let deleted = tx.delete_events_before(cutoff).await?;
            if deleted == 0 {
                return Ok(pruned);
            }
            tx.commit().await?;
            pruned += deleted;
        }
    }
}
