//! The database, and all SQL.
//!
//! There is one writer at a time, within a process and across replicas. So whatever a
//! [`Transaction`] has read stays true until it commits, on SQLite and on Postgres alike.

mod db;
mod error;
mod queries;
mod snapshot;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use tokio::sync::Semaphore;

use db::connection::ConnectionState;
use db::id_lists::IdLists;
use db::migrate;
use db::pool::{ConnectTarget, Pool};
use db::session::Turn;
use db::source::ConnectionSource;
use db::sql::sql;
use db::timeouts::{CONNECT_TIMEOUT, TURN_TIMEOUT, Workload};
use db::write_lock::WriteLock;
use queries::lookups::{Lookups, UNIQUE_FIELDS};
use snapshot::restore;

use crate::base::memory_quota::Reservation;
use crate::base::paging::Page;
use crate::scim::filter::{Condition, Field, Operator, Scalar};
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;

pub use db::session::Session;
pub use db::sql::{BATCH, Dialect};
pub use db::transaction::Transaction;
pub use db::url::{DatabaseUrl, DatabaseUrlError};
pub use error::{Error, Result};
pub use queries::accounts::{AccountCounts, AccountQuery};
pub use queries::enterprise::{EnterpriseRole, IdentityFilter, PeopleFilter};

pub use queries::member_lookup::MemberMatch;
pub use queries::org_members::{MemberFilter, MembersOf};
pub use queries::resources::View;
pub use queries::teams::TeamQuery;
pub use queries::user_conflicts::{TakenValue, UniqueValue, UserConflicts};
pub use queries::users::UserKey;
pub use snapshot::Snapshot;

const POSTGRES_CONNECTIONS: usize = 9;
const SQLITE_CONNECTIONS: usize = 5;

/// Bounds the threads and the memory of the slow reads of all sandboxes together.
static SLOW_READS: Semaphore = Semaphore::const_new(8);

/// An open database.
///
/// A task must hold only one session or transaction at a time, because the database may have only
/// one connection.
pub struct Store {
    readers: ConnectionSource,
    /// The same as `readers`, except for a SQLite file. There the writer has a connection of its
    /// own, because SQLite empties a connection's page cache when another one writes.
    writers: ConnectionSource,
    write_lock: WriteLock,
    lookups: [Lookups; 3],
    id_lists: Arc<IdLists>,
    /// Slow reads take turns, so that half of the connections stay free for the other requests.
    slow_reads: Arc<Semaphore>,
}

impl Store {
    /// Connects, and brings the schema up to date. At most `connections` are open at once.
    pub async fn open(url: &DatabaseUrl, connections: Option<usize>) -> Result<Self> {
        let target = ConnectTarget::new(url);
        let mut first = target.connect_first().await?;
        migrate::run(&mut first).await?;
        let pool = |size| Pool::new(&target, size).map(ConnectionSource::Pool);
        Ok(match url {
            DatabaseUrl::Memory => Self::new(ConnectionSource::memory(first, None), None),
            DatabaseUrl::File(_) => match connections.unwrap_or(SQLITE_CONNECTIONS) {
                1 => Self::new(pool(1)?, None),
                several => Self::new(pool(several - 1)?, Some(pool(1)?)),
            },
            DatabaseUrl::Postgres { .. } => {
                // A clean close frees the server's slot before the first request needs one.
                let _ = tokio::time::timeout(CONNECT_TIMEOUT, first.close()).await;
                Self::new(pool(connections.unwrap_or(POSTGRES_CONNECTIONS))?, None)
            }
        })
    }

    /// Opens a copy of the snapshot in memory. It can grow only as far as `reservation` can.
    pub async fn copy_of(snapshot: &Snapshot, reservation: Reservation) -> Result<Self> {
        reservation.resize(snapshot.size()).map_err(Error::Full)?;
        Ok(Self::new(ConnectionSource::memory(snapshot.open().await?, Some(reservation)), None))
    }

    fn new(readers: ConnectionSource, writers: Option<ConnectionSource>) -> Self {
        Self {
            writers: writers.unwrap_or_else(|| readers.clone()),
            write_lock: WriteLock::default(),
            lookups: UNIQUE_FIELDS.map(|field| Lookups::start(field, readers.clone())),
            id_lists: Arc::default(),
            slow_reads: Semaphore::new((readers.capacity() / 2).max(1)).into(),
            readers,
        }
    }

    /// Starts a session in which each statement may see a later state than the one before it.
    pub async fn read(&self) -> Result<Session> {
        match Session::new(&self.readers).await {
            // A long write can hold the only connection. Some writes begin with a read, and they
            // must get their turn too, so the read then queues like a writer.
            Err(Error::Busy(_)) if self.write_lock.is_held() => {
                let _guard = self.write_lock.acquire().await?;
                Session::new(&self.readers).await
            }
            outcome => outcome,
        }
    }

    /// Starts a session in which all statements see the same state.
    pub async fn read_consistent(&self) -> Result<Session> {
        Session::consistent(&self.readers, Workload::Request, &self.id_lists).await
    }

    /// Works like [`Self::read_consistent`], for reads that may take seconds, such as a search.
    pub async fn read_slowly(&self) -> Result<Session> {
        let turn = self.wait_for_turn().await?;
        let mut session = match self.readers {
            ConnectionSource::Pool(_) => self.read_consistent().await?,
            ConnectionSource::Memory { .. } => {
                let write_guard = self.write_lock.acquire().await?;
                Session::sharing(&self.readers, write_guard, &self.id_lists).await?
            }
        };
        session.turn = Some(turn);
        Ok(session)
    }

    /// Works like [`Self::read_consistent`], with the longer timeout that an export needs.
    pub async fn read_in_bulk(&self) -> Result<Session> {
        let turn = self.wait_for_turn().await?;
        let mut session =
            Session::consistent(&self.readers, Workload::Bulk, &self.id_lists).await?;
        session.turn = Some(turn);
        Ok(session)
    }

    /// A read that waits here holds nothing that a write or a quick read needs.
    async fn wait_for_turn(&self) -> Result<Turn> {
        let both = async {
            let of_store = self.slow_reads.clone().acquire_owned().await.ok()?;
            Some((of_store, SLOW_READS.acquire().await.ok()?))
        };
        tokio::time::timeout(TURN_TIMEOUT, both).await.ok().flatten().ok_or_else(|| {
            Error::Busy(format!("waited {} seconds for other slow reads", TURN_TIMEOUT.as_secs()))
        })
    }

    /// Waits for the write lock, and begins a transaction.
    pub async fn write(&self) -> Result<Transaction> {
        Transaction::begin(&self.writers, &self.write_lock, Workload::Request).await
    }

    /// Works like [`Self::write`], with the longer timeout that an import needs.
    pub async fn write_in_bulk(&self) -> Result<Transaction> {
        Transaction::begin(&self.writers, &self.write_lock, Workload::Bulk).await
    }

    /// Waits until the writes that have already asked for the lock have ended.
    pub async fn wait_for_writers(&self) {
        let _ = self.write_lock.acquire().await;
    }

    /// Copies this in-memory database into a snapshot that a `dialect` database can restore.
    pub async fn into_snapshot(self, dialect: Dialect) -> Result<Snapshot> {
        Snapshot::of(self.writers.lease().await?.sqlite()?, dialect).await
    }

    /// Replaces the database with the snapshot. Returns false if `only_if_new` is set and the
    /// database already has data.
    pub async fn restore(&self, snapshot: &Snapshot, only_if_new: bool) -> Result<bool> {
        if self.dialect() == Dialect::Postgres {
            return restore::in_postgres(self.write_in_bulk().await?, snapshot, only_if_new).await;
        }
        let _guard = self.write_lock.acquire().await?;
        let mut session = Session::new(&self.writers).await?;
        if let ConnectionSource::Pool(_) = self.writers {
            let restore = async |it: &mut _| restore::in_file(it, snapshot, only_if_new).await;
            return session.guarded(ConnectionState::Idle, restore).await;
        }
        // No other process can write to a database in memory, so `only_if_new` needs no recheck.
        if let Some(reservation) = self.writers.reservation() {
            reservation.resize(snapshot.size()).map_err(Error::Full)?;
        }
        restore::in_memory(session.connection()?, snapshot).await?;
        Ok(true)
    }

    /// Returns true if the database counts against a memory quota, as a sandbox's does.
    pub fn is_bounded(&self) -> bool {
        self.writers.reservation().is_some()
    }

    pub fn dialect(&self) -> Dialect {
        self.writers.dialect()
    }

    pub async fn ping(&self) -> Result<()> {
        self.read().await?.execute(sql!("SELECT id FROM instance")).await
    }

    /// Closes the idle connections. On SQLite the last one moves the write-ahead log into the file.
    pub async fn close(&self) {
        self.readers.close_idle().await;
        self.writers.close_idle().await;
    }

    /// Reads a user or a group by its SCIM id.
    pub async fn resource(&self, view: View, id: &str) -> Result<Option<Resource>> {
        match self.lookups_for(view, Field::Id) {
            Some(lookups) => lookups.find(id).await,
            None => self.read().await?.resource(view, id).await,
        }
    }

    /// Reads a page of the users or groups that match a SCIM query.
    pub async fn resources(&self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        if let Some(Condition::Compare(field, Operator::Eq, Scalar::Text(text))) = &query.filter
            && let Some(lookups) = self.lookups_for(view, *field)
        {
            let found = lookups.find(text).await?;
            let total = found.is_some().into();
            return Ok(Page { total, items: query.window.of(found).collect() });
        }
        self.read().await?.resources(view, query).await
    }

    fn lookups_for(&self, view: View, field: Field) -> Option<&Lookups> {
        self.lookups.iter().find(|lookups| matches!(view, View::User) && lookups.field == field)
    }
}
