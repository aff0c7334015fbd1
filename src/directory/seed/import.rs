//! Storing a seed, all or nothing.

use super::records::Seed;
use crate::directory::error::Result;
use crate::directory::instance::Directory;
use crate::store::{DatabaseUrl, Snapshot, SnapshotUse, Store};

/// Users between two lines of progress.
const STEP: usize = 10_000;

impl Seed {
    /// Stores it in a database of its own, and gives its memory back before that is copied.
    pub async fn into_snapshot(self, purpose: SnapshotUse) -> Result<Snapshot> {
        let store = Store::open(&DatabaseUrl::Memory, None).await?;
        self.replace(&store).await?;
        drop(self);
        Ok(store.image(purpose).await?)
    }

    async fn replace(&self, store: &Store) -> Result<()> {
        let (mut session, is_large) = (store.write_in_bulk().await?, self.users.len() >= STEP);
        session.clear();
        session.insert_accounts(&self.accounts.iter().collect::<Vec<_>>()).await?;
        let mut stored = 0;
        for users in self.users.chunks(STEP) {
            session
                .insert_accounts(&users.iter().map(|record| &record.account).collect::<Vec<_>>())
                .await?;
            session.insert_users(users).await?;
            stored += users.len();
            if is_large {
                tracing::info!("importing: {stored} of {} users", self.users.len());
            }
        }
        session
            .insert_groups(&self.groups.iter().map(|(group, _)| group).collect::<Vec<_>>())
            .await?;
        for (group, members) in &self.groups {
            session.add_members(group.seq, members);
        }
        session.insert_teams(&self.teams).await?;
        for (circle, members) in &self.seats {
            session.add_by_hand(*circle, members).await?;
        }
        if is_large {
            session.refresh_statistics();
        }
        Ok(session.commit().await?)
    }
}

/// Each also empties the audit log, which spoke of the old directory.
impl Directory {
    pub async fn replace(&self, seed: Seed) -> Result<()> {
        let (users, groups) = (seed.users.len(), seed.groups.len());
        match self.store.is_bounded() {
            // A database in memory keeps the room that a refused import took.
            true => self.restore(&seed.into_snapshot(SnapshotUse::Sandbox).await?).await?,
            false => seed.replace(&self.store).await?,
        }
        tracing::info!(users, groups, "directory replaced");
        Ok(())
    }

    pub async fn restore(&self, image: &Snapshot) -> Result<()> {
        Ok(self.store.restore(image, false).await.map(drop)?)
    }

    /// Applies `image` if the database is new, and tells whether it was.
    pub async fn seed_once(&self, image: &Snapshot) -> Result<bool> {
        // A replica that joins a busy directory has no need of its lock.
        let is_new = self.store.read().await?.is_new().await?;
        let applied = is_new && self.store.restore(image, true).await?;
        if applied {
            tracing::info!("directory replaced by the seed");
        }
        Ok(applied)
    }
}
