//! Storing a seed, all or nothing.

use super::records::Seed;
use crate::directory::Directory;
use crate::directory::error::Result;
use crate::model::Platform;
use crate::store::{DatabaseUrl, Dialect, Snapshot, Store};

/// A large import logs its progress after each this many users.
const PROGRESS_STEP: usize = 10_000;

impl Seed {
    /// Turns the seed into a snapshot that a `dialect` database can be reset to.
    pub async fn into_snapshot(self, dialect: Dialect, platform: &Platform) -> Result<Snapshot> {
        let store = Store::open(&DatabaseUrl::Memory, None).await?;
        self.write_to(&store, platform).await?;
        // The seed is freed before the database is copied, to keep the peak of memory low.
        drop(self);
        Ok(store.into_snapshot(dialect).await?)
    }

    /// Replaces everything in the store with the seed, in one transaction.
    async fn write_to(&self, store: &Store, platform: &Platform) -> Result<()> {
        let is_large = self.users.len() >= PROGRESS_STEP;
        let mut tx = store.write_in_bulk().await?;
        tx.clear().await?;
        tx.set_platform(platform).await?;
        tx.insert_accounts(&self.accounts.iter().collect::<Vec<_>>()).await?;
        let mut stored = 0;
        for users in self.users.chunks(PROGRESS_STEP) {
            tx.insert_accounts(&users.iter().map(|record| &record.account).collect::<Vec<_>>())
                .await?;
            tx.insert_users(users).await?;
            stored += users.len();
            if is_large {
                tracing::info!("importing: {stored} of {} users", self.users.len());
            }
        }
        tx.insert_groups(&self.groups.iter().map(|(group, _)| group).collect::<Vec<_>>()).await?;
        for (group, members) in &self.groups {
            tx.add_members(group.seq, members).await?;
        }
        tx.insert_teams(&self.teams).await?;
        for (owner, members) in &self.direct_members {
            tx.add_direct_members(*owner, members).await?;
        }
        if is_large {
            tx.refresh_statistics().await?;
        }
        Ok(tx.commit().await?)
    }
}

impl Directory {
    /// Replaces the directory with the seed. The audit log is emptied, because its events are about
    /// the old directory.
    pub async fn replace(&self, seed: Seed) -> Result<()> {
        let users = seed.users.len();
        let groups = seed.groups.len();
        let platform = &self.policy.platform;
        if self.store.is_bounded() {
            // A snapshot's size is known before it is stored, so the quota can refuse it in time.
            self.restore(&seed.into_snapshot(Dialect::Sqlite, platform).await?).await?;
        } else {
            seed.write_to(&self.store, platform).await?;
        }
        tracing::info!(users, groups, "directory replaced");
        Ok(())
    }

    /// Replaces the directory with the snapshot, and empties the audit log.
    pub async fn restore(&self, snapshot: &Snapshot) -> Result<()> {
        self.store.restore(snapshot, false).await?;
        Ok(())
    }

    /// Restores the snapshot if the database is new. Returns false if it already has data.
    pub async fn seed_once(&self, snapshot: &Snapshot) -> Result<bool> {
        // This first check spares a replica that joins a busy directory from taking its lock.
        let is_new = self.store.read().await?.is_new().await?;
        let applied = is_new && self.store.restore(snapshot, true).await?;
        if applied {
            tracing::info!("directory replaced by the seed");
        }
        Ok(applied)
    }
}
