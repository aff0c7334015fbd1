//! Creating, finding and removing sandboxes. Each is an in-memory SQLite database with one thread.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Mutex, RwLock};
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore};

use super::Sandbox;
use super::handle::SandboxHandle;
use super::server_seed::ServerSeed;
use crate::base::memory_quota::{MemoryQuota, Reservation};
use crate::config::{SandboxLimits, SandboxSettings, Token};
use crate::directory::seed::Seed;
use crate::directory::{self, Directory, Policy};
use crate::emulator::journal::Journal;
use crate::emulator::report::Results;
use crate::saml::IdentityProvider;
use crate::store::{self, Dialect, Snapshot, Store};

/// A sandbox's thread, page cache and prepared statements take about this many bytes.
const OVERHEAD: usize = 1024 * 1024;
const EXPIRY_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum SandboxError {
    #[error("There are {0} sandboxes, which is the limit. Delete one, or raise --max-sandboxes.")]
    TooMany(usize),
    #[error(transparent)]
    Directory(#[from] directory::Error),
}

/// Holds every sandbox other than the main directory, and limits their number and memory.
pub struct Sandboxes {
    /// At most this many sandboxes may exist at once.
    pub max_count: usize,
    pub memory: Arc<MemoryQuota>,
    slots: Arc<Semaphore>,
    seed: Option<ServerSeed>,
    /// The snapshot of an empty GHES is prepared when it is first needed.
    empty: OnceCell<Arc<Snapshot>>,
    provider: Option<Arc<IdentityProvider>>,
    /// The key is the hash of the token, so that the time of a lookup reveals nothing about any
    /// token.
    by_token_hash: RwLock<HashMap<Vec<u8>, SandboxEntry>>,
    /// The results of the sandboxes that are gone. Locked after `by_token_hash`, and only together
    /// with it, so that each sandbox is counted exactly once.
    removed_results: Mutex<Results>,
}

struct SandboxEntry {
    handle: Arc<SandboxHandle>,
    _slot: OwnedSemaphorePermit,
    /// Covers the overhead, and the sandbox's own seed if it has one.
    _memory: Reservation,
}

impl Sandboxes {
    pub fn new(
        limits: SandboxLimits,
        seed: Option<ServerSeed>,
        provider: Option<Arc<IdentityProvider>>,
    ) -> Self {
        Self {
            max_count: limits.count,
            memory: MemoryQuota::new(limits.bytes),
            slots: Semaphore::new(limits.count).into(),
            seed,
            empty: OnceCell::new(),
            provider,
            by_token_hash: RwLock::default(),
            removed_results: Mutex::default(),
        }
    }

    /// Creates a sandbox. If it is given no seed, it starts from the server's.
    pub async fn create(
        &self,
        settings: SandboxSettings,
        seed: Option<Seed>,
        ttl: Duration,
    ) -> Result<Arc<SandboxHandle>, SandboxError> {
        self.remove_expired().await;
        let slot = self
            .slots
            .clone()
            .try_acquire_owned()
            .map_err(|_| SandboxError::TooMany(self.max_count))?;
        let (sandbox, memory) = self.build(settings, seed).await?;
        let handle = Arc::new(SandboxHandle::new(sandbox, ttl));
        let entry = SandboxEntry { handle: handle.clone(), _slot: slot, _memory: memory };
        self.by_token_hash.write().insert(Token::hash(handle.token.secret()), entry);
        tracing::info!(sandbox = handle.id, "sandbox created");
        Ok(handle)
    }

    async fn build(
        &self,
        settings: SandboxSettings,
        seed: Option<Seed>,
    ) -> directory::Result<(Sandbox, Reservation)> {
        let memory = self.memory.reservation();
        memory.resize(OVERHEAD).map_err(store::Error::Full)?;
        let snapshot = match self.shared_snapshot(seed.as_ref(), &settings.policy).await? {
            Some(shared) => shared,
            None => {
                let seed = match (seed, &self.seed) {
                    (None, Some(servers)) => servers.parse(&settings.policy)?,
                    (own, _) => own.unwrap_or_default(),
                };
                let snapshot = seed.into_snapshot(Dialect::Sqlite, settings.platform()).await?;
                memory.resize(OVERHEAD + snapshot.size()).map_err(store::Error::Full)?;
                snapshot.into()
            }
        };
        let directory = Directory::new(
            Store::copy_of(&snapshot, self.memory.reservation()).await?,
            settings.policy.clone(),
        );
        let journal = Journal::with_reservation(self.memory.reservation());
        Ok((
            Sandbox::new(settings, directory, journal, Some(snapshot), self.provider.clone()),
            memory,
        ))
    }

    /// Returns the snapshot to start from, unless the sandbox needs one of its own.
    async fn shared_snapshot(
        &self,
        own: Option<&Seed>,
        policy: &Policy,
    ) -> directory::Result<Option<Arc<Snapshot>>> {
        if let (None, Some(servers)) = (own, &self.seed) {
            return servers.shared_snapshot(policy).await;
        }
        if own.is_some_and(|own| !own.is_empty()) || policy.platform.shortcode.is_some() {
            return Ok(None);
        }
        let prepare = async || {
            Seed::default().into_snapshot(Dialect::Sqlite, &policy.platform).await.map(Arc::new)
        };
        Ok(Some(self.empty.get_or_try_init(prepare).await?.clone()))
    }

    pub fn by_token(&self, secret: &str) -> Option<Arc<SandboxHandle>> {
        let handle =
            self.by_token_hash.read().get(&Token::hash(secret)).map(|entry| entry.handle.clone());
        handle.filter(|handle| !handle.has_expired())
    }

    pub fn by_id(&self, id: &str) -> Option<Arc<SandboxHandle>> {
        self.list().into_iter().find(|handle| handle.id == id)
    }

    /// Returns the sandboxes that have not expired, oldest first.
    pub fn list(&self) -> Vec<Arc<SandboxHandle>> {
        let mut all: Vec<_> =
            self.by_token_hash.read().values().map(|entry| entry.handle.clone()).collect();
        all.retain(|handle| !handle.has_expired());
        all.sort_by(|a, b| (&a.created, &a.id).cmp(&(&b.created, &b.id)));
        all
    }

    /// Returns the results of all sandboxes, including those that were deleted or have expired.
    pub fn results(&self) -> Results {
        let entries = self.by_token_hash.read();
        let mut results = self.removed_results.lock().clone();
        for entry in entries.values() {
            results.merge(entry.handle.sandbox.report().total());
        }
        results
    }

    /// Drops the results of all sandboxes.
    pub fn forget_results(&self) {
        let entries = self.by_token_hash.read();
        *self.removed_results.lock() = Results::default();
        for entry in entries.values() {
            entry.handle.sandbox.forget_results();
        }
    }

    /// Deletes a sandbox, and returns whether it existed. Its requests in flight still get a
    /// response.
    pub async fn delete(&self, id: &str) -> bool {
        self.remove_expired().await;
        self.remove("sandbox deleted", |handle| handle.id == id).await > 0
    }

    /// Removes expired sandboxes periodically, to free their memory. It never returns.
    pub async fn remove_expired_forever(&self) -> Infallible {
        loop {
            tokio::time::sleep(EXPIRY_INTERVAL).await;
            self.remove_expired().await;
        }
    }

    async fn remove_expired(&self) {
        self.remove("sandbox expired", SandboxHandle::has_expired).await;
    }

    async fn remove(&self, event: &str, is_selected: impl Fn(&SandboxHandle) -> bool) -> usize {
        let removed = {
            let mut entries = self.by_token_hash.write();
            let removed: Vec<_> =
                entries.extract_if(|_, entry| is_selected(&entry.handle)).collect();
            for (_, entry) in &removed {
                self.removed_results.lock().merge(entry.handle.sandbox.report().total());
            }
            removed
        };
        for (_, SandboxEntry { handle, .. }) in &removed {
            // Free the memory now and not on the last drop, so that the next request can use it.
            handle.sandbox.journal.clear_requests();
            handle.sandbox.directory.close().await;
            tracing::info!(sandbox = handle.id, "{event}");
        }
        removed.len()
    }
}
