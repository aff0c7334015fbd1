//! Pruning the audit log.

use std::time::Duration;

use chrono::{TimeDelta, Utc};

use crate::base::Timestamp;
use crate::directory::error::Result;
use crate::directory::instance::Directory;

const INTERVAL: Duration = Duration::from_secs(3600);

impl Directory {
    /// Deletes events that are older than `days`, now and then every hour. It never returns.
    pub async fn keep_audit_log_for(&self, days: u32) {
        loop {
            // No event is older than a time that cannot be written.
            if let Some(cutoff) = Utc::now().checked_sub_signed(TimeDelta::days(days.into())) {
                match self.prune_audit_log(&cutoff.into()).await {
                    Ok(0) => {}
                    Ok(events) => tracing::info!(events, "audit log pruned"),
                    Err(error) => tracing::error!("cannot prune the audit log: {error}"),
                }
            }
            tokio::time::sleep(INTERVAL).await;
        }
    }

    /// Each step is a short write of its own, and the search for it holds no lock.
    async fn prune_audit_log(&self, cutoff: &Timestamp) -> Result<usize> {
        let (mut pruned, mut after) = (0, 0);
        loop {
            let ids = self.store.read().await?.expired_events(cutoff, after).await?;
            let Some(last) = ids.last() else { return Ok(pruned) };
            let mut session = self.store.write().await?;
            session.delete_expired_events(cutoff, &ids);
            session.commit().await?;
            (pruned, after) = (pruned + ids.len(), *last);
        }
    }
}
