//! Storing a seed, all or nothing.

use super::records::Seed;
use crate::directory::error::Result;
use crate::directory::instance::Directory;
use crate::store::Session;

/// Users between two lines of progress.
const STEP: usize = 10_000;

impl Directory {
    /// Replaces the whole directory, and empties the audit log, which spoke of the old one.
    pub async fn replace(&self, seed: &Seed) -> Result<()> {
        store(self.store.write_in_bulk().await?, seed).await
    }

    /// Applies `seed` if the database is new, and tells whether it was.
    pub async fn seed_once(&self, seed: &Seed) -> Result<bool> {
        // A replica that joins a busy directory has no need of its lock.
        if !self.store.read().await?.is_new().await? {
            return Ok(false);
        }
        let mut session = self.store.write_in_bulk().await?;
        let is_new = session.is_new().await?;
        if is_new {
            store(session, seed).await?;
        }
        Ok(is_new)
    }
}

async fn store(mut session: Session, seed: &Seed) -> Result<()> {
    let is_large = seed.users.len() >= STEP;
    session.clear();
    session.insert_accounts(&seed.accounts.iter().collect::<Vec<_>>()).await?;
    let mut stored = 0;
    for users in seed.users.chunks(STEP) {
        session
            .insert_accounts(&users.iter().map(|record| &record.account).collect::<Vec<_>>())
            .await?;
        session.insert_users(users).await?;
        stored += users.len();
        if is_large {
            tracing::info!("importing: {stored} of {} users", seed.users.len());
        }
    }
    session.insert_groups(&seed.groups.iter().map(|(group, _)| group).collect::<Vec<_>>()).await?;
    for (group, members) in &seed.groups {
        session.add_members(group.seq, members);
    }
    session.insert_teams(&seed.teams).await?;
    for (circle, members) in &seed.seats {
        session.add_by_hand(*circle, members).await?;
    }
    if is_large {
        session.refresh_statistics();
    }
    session.commit().await?;
    tracing::info!(users = seed.users.len(), groups = seed.groups.len(), "directory replaced");
    Ok(())
}
