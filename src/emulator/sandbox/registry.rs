//! The sandboxes beside the main directory. Each is a SQLite database in memory, with one thread.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::RwLock;
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore};

use super::Sandbox;
use super::handle::SandboxHandle;
use super::server_seed::ServerSeed;
use crate::base::memory_quota::{MemoryQuota, Reservation};
use crate::config::{SandboxLimits, SandboxSettings, Token};
use crate::directory::seed::Seed;
use crate::directory::{self, Directory};
use crate::emulator::journal::Journal;
use crate::saml::Provider;
use crate::store::{self, Dialect, Snapshot, Store};

/// About what a thread, its cache and its statements take.
const OVERHEAD: usize = 1024 * 1024;
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum SandboxError {
    #[error("There are {0} sandboxes, which is the limit. Delete one, or raise --max-sandboxes.")]
    TooMany(usize),
    #[error(transparent)]
    Directory(#[from] directory::Error),
}

pub struct Sandboxes {
    pub most: usize,
    pub memory: Arc<MemoryQuota>,
    places: Arc<Semaphore>,
    seed: Option<ServerSeed>,
    empty: OnceCell<Arc<Snapshot>>,
    provider: Option<Arc<Provider>>,
    /// By the hash of the token, so that the time of a search says nothing of any token.
    by_token_hash: RwLock<HashMap<Vec<u8>, Entry>>,
}

struct Entry {
    tenant: Arc<SandboxHandle>,
    _place: OwnedSemaphorePermit,
    /// For the overhead, and for its own seed.
    _memory: Reservation,
}

impl Sandboxes {
    pub fn new(
        limits: SandboxLimits,
        seed: Option<ServerSeed>,
        provider: Option<Arc<Provider>>,
    ) -> Self {
        Self {
            most: limits.count,
            memory: MemoryQuota::new(limits.bytes),
            places: Semaphore::new(limits.count).into(),
            seed,
            empty: OnceCell::new(),
            provider,
            by_token_hash: RwLock::default(),
        }
    }

    /// Without a seed of its own it starts from the server's.
    pub async fn create(
        &self,
        settings: SandboxSettings,
        seed: Option<Seed>,
        ttl: Duration,
    ) -> Result<Arc<SandboxHandle>, SandboxError> {
        self.sweep().await;
        let place = self
            .places
            .clone()
            .try_acquire_owned()
            .map_err(|_| SandboxError::TooMany(self.most))?;
        let (sandbox, memory) = self.build(settings, seed).await?;
        let tenant = Arc::new(SandboxHandle::new(sandbox, ttl));
        let entry = Entry { tenant: tenant.clone(), _place: place, _memory: memory };
        self.by_token_hash.write().insert(Token::hash(tenant.token.secret()), entry);
        tracing::info!(sandbox = tenant.id, "sandbox created");
        Ok(tenant)
    }

    async fn build(
        &self,
        settings: SandboxSettings,
        seed: Option<Seed>,
    ) -> directory::Result<(Sandbox, Reservation)> {
        let memory = self.memory.reservation();
        memory.resize(OVERHEAD).map_err(store::Error::Full)?;
        let image = match (seed, &self.seed) {
            (Some(own), _) if !own.is_empty() => {
                let image = own.into_snapshot(Dialect::Sqlite).await?;
                memory.resize(OVERHEAD + image.size()).map_err(store::Error::Full)?;
                image.into()
            }
            (None, Some(servers)) => servers.snapshot_for(settings.policy.idp).await?,
            _ => {
                let prepare =
                    async || Seed::default().into_snapshot(Dialect::Sqlite).await.map(Arc::new);
                self.empty.get_or_try_init(prepare).await?.clone()
            }
        };
        let directory = Directory::new(
            Store::copy_of(&image, self.memory.reservation()).await?,
            settings.policy.clone(),
        );
        let journal = Journal::within(self.memory.reservation());
        Ok((Sandbox::new(settings, directory, journal, Some(image), self.provider.clone()), memory))
    }

    pub fn by_token(&self, secret: &str) -> Option<Arc<SandboxHandle>> {
        let tenant =
            self.by_token_hash.read().get(&Token::hash(secret)).map(|entry| entry.tenant.clone());
        tenant.filter(|tenant| !tenant.has_expired())
    }

    pub fn by_id(&self, id: &str) -> Option<Arc<SandboxHandle>> {
        self.list().into_iter().find(|tenant| tenant.id == id)
    }

    /// Oldest first.
    pub fn list(&self) -> Vec<Arc<SandboxHandle>> {
        let mut all: Vec<_> =
            self.by_token_hash.read().values().map(|entry| entry.tenant.clone()).collect();
        all.retain(|tenant| !tenant.has_expired());
        all.sort_by(|a, b| (&a.created, &a.id).cmp(&(&b.created, &b.id)));
        all
    }

    /// Tells whether it was there. Requests that are under way still end.
    pub async fn delete(&self, id: &str) -> bool {
        self.sweep().await;
        self.remove("sandbox deleted", |tenant| tenant.id == id).await > 0
    }

    /// Gives back the memory of those that expire. It never returns.
    pub async fn keep_sweeping(&self) {
        loop {
            tokio::time::sleep(SWEEP_INTERVAL).await;
            self.sweep().await;
        }
    }

    async fn sweep(&self) {
        self.remove("sandbox expired", SandboxHandle::has_expired).await;
    }

    async fn remove(&self, event: &str, fits: impl Fn(&SandboxHandle) -> bool) -> usize {
        let removed: Vec<_> =
            self.by_token_hash.write().extract_if(|_, entry| fits(&entry.tenant)).collect();
        for (_, Entry { tenant, .. }) in &removed {
            // At once, so that the next request finds the room.
            tenant.sandbox.journal.clear_requests();
            tenant.sandbox.directory.close().await;
            tracing::info!(sandbox = tenant.id, "{event}");
        }
        removed.len()
    }
}
