//! The open database, which hands out sessions.

use std::sync::Arc;

use super::db::migrate;
use super::db::pool::{Pool, Target};
use super::db::session::Session;
use super::db::source::Connections;
use super::db::sql::{Dialect, sql};
use super::db::timeouts::{BULK_TIMEOUT, CONNECT_TIMEOUT, STATEMENT_TIMEOUT};
use super::db::url::DatabaseUrl;
use super::db::write_behind::WriteBehind;
use super::db::write_lock::WriteLock;
use super::error::{Error, Result};
use super::queries::lookups::{self, Lookups};
use super::queries::resources::View;
use super::snapshot::{Snapshot, SnapshotUse, restore};
use crate::base::memory_quota::Reservation;
use crate::base::paging::Page;
use crate::scim::filter::{Condition, Field, Operator, Scalar};
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;

const POSTGRES_CONNECTIONS: usize = 9;
const SQLITE_CONNECTIONS: usize = 5;

pub struct Store {
    readers: Connections,
    /// The same, except on a SQLite file, where a writer of its own keeps its cache of pages.
    writers: Connections,
    turns: WriteLock,
    lookups: [Lookups; 3],
    write_behind: Option<WriteBehind>,
}

impl Store {
    /// Connects, and brings the schema up to date. At most `connections` are open at once.
    pub async fn open(location: &DatabaseUrl, connections: Option<usize>) -> Result<Self> {
        let target = Target::new(location);
        let mut first = target.connect_first().await?;
        migrate::run(&mut first).await?;
        let pool = |size| Pool::new(&target, size).map(Connections::Pool);
        Ok(match (location, connections) {
            (DatabaseUrl::Memory, _) => {
                Self::on(Connections::Sole(Arc::new(first.into()), None), None)
            }
            (DatabaseUrl::File(path), _) => {
                let store = match connections.unwrap_or(SQLITE_CONNECTIONS) {
                    1 => Self::on(pool(1)?, None),
                    several => Self::on(pool(several - 1)?, Some(pool(1)?)),
                };
                Self { write_behind: WriteBehind::start(path), ..store }
            }
            (DatabaseUrl::Postgres { .. }, _) => {
                // Properly, so that its place is free before the first request needs one.
                let _ = tokio::time::timeout(CONNECT_TIMEOUT, first.close()).await;
                Self::on(pool(connections.unwrap_or(POSTGRES_CONNECTIONS))?, None)
            }
        })
    }

    /// A database in memory, which may grow as far as `portion` can.
    pub async fn copy_of(image: &Snapshot, reservation: Reservation) -> Result<Self> {
        reservation.resize(image.size()).map_err(Error::Full)?;
        Ok(Self::on(
            Connections::Sole(Arc::new(image.open().await?.into()), Some(reservation.into())),
            None,
        ))
    }

    fn on(readers: Connections, writers: Option<Connections>) -> Self {
        let lookups = lookups::UNIQUE_FIELDS.map(|field| Lookups::start(field, readers.clone()));
        Self {
            writers: writers.unwrap_or_else(|| readers.clone()),
            readers,
            turns: WriteLock::default(),
            lookups,
            write_behind: None,
        }
    }

    /// For reads where each statement may see a later state than the one before. A task must hold
    /// only one session at a time, since a pool may have only one connection.
    pub async fn read(&self) -> Result<Session> {
        Session::read(&self.readers).await
    }

    /// For several reads of one unchanging state.
    pub async fn snapshot(&self) -> Result<Session> {
        Session::snapshot(&self.readers, STATEMENT_TIMEOUT).await
    }

    pub async fn snapshot_in_bulk(&self) -> Result<Session> {
        Session::snapshot(&self.readers, BULK_TIMEOUT).await
    }

    /// A transaction that excludes every other writer. Dropping it undoes it.
    pub async fn write(&self) -> Result<Session> {
        self.write_behind.iter().for_each(WriteBehind::count_write);
        match self.writers {
            // In memory a commit is cheap, and readers use this connection too.
            Connections::Sole(..) => {
                Session::write_alone(&self.writers, &self.turns, STATEMENT_TIMEOUT).await
            }
            Connections::Pool(_) => Session::write_shared(&self.writers, &self.turns).await,
        }
    }

    /// For work on the whole directory, which must not hold up other writers' commit.
    pub async fn write_in_bulk(&self) -> Result<Session> {
        Session::write_alone(&self.writers, &self.turns, BULK_TIMEOUT).await
    }

    /// Of a database in memory.
    pub async fn image(self, purpose: SnapshotUse) -> Result<Snapshot> {
        Snapshot::of(self.writers.lease().await?.sqlite()?, purpose).await
    }

    /// Tells whether it did.
    pub async fn restore(&self, image: &Snapshot, only_if_new: bool) -> Result<bool> {
        if self.is_postgres() {
            let mut session = self.write_in_bulk().await?;
            if only_if_new && !session.is_new().await? {
                return Ok(false);
            }
            restore::in_postgres(&mut session, image).await?;
            return session.commit().await.map(|()| true);
        }
        let mut session = Session::alone(&self.writers, &self.turns).await?;
        let mut connection = session.take_connection()?;
        let outcome = match &self.writers {
            // No other process can have written to it.
            Connections::Sole(_, reservation) => {
                reservation
                    .iter()
                    .try_for_each(|reservation| reservation.resize(image.size()))
                    .map_err(Error::Full)?;
                restore::in_memory(&mut connection, image).await.map(|()| true)
            }
            Connections::Pool(_) => restore::in_file(&mut connection, image, only_if_new).await,
        };
        outcome.inspect_err(|error| self.writers.discard(connection, error))
    }

    pub fn is_bounded(&self) -> bool {
        self.writers.reservation().is_some()
    }

    pub fn is_postgres(&self) -> bool {
        self.writers.dialect() == Dialect::Postgres
    }

    pub async fn ping(&self) -> Result<()> {
        self.read().await?.rows(sql!("SELECT id FROM instance")).await.map(drop)
    }

    /// Closes the idle connections. On SQLite the last one folds the write-ahead log into the file.
    pub async fn close(&self) {
        self.readers.close_idle().await;
        self.writers.close_idle().await;
    }

    pub async fn resource(&self, view: View, id: &str) -> Result<Option<Resource>> {
        match self.lookups_for(view, Field::Id) {
            Some(lookups) => lookups.find(id).await,
            None => self.read().await?.resource(view, id).await,
        }
    }

    pub async fn resources(&self, view: View, query: &ListQuery) -> Result<Page<Resource>> {
        if let Some(Condition::Compare(field, Operator::Eq, Scalar::Text(text))) = &query.filter
            && let Some(lookups) = self.lookups_for(view, *field)
        {
            let found = lookups.find(text).await?;
            let (total, is_shown) =
                (found.is_some().into(), query.window.offset == 0 && query.window.limit > 0);
            return Ok(Page { total, items: found.into_iter().filter(|_| is_shown).collect() });
        }
        self.read().await?.resources(view, query).await
    }

    fn lookups_for(&self, view: View, field: Field) -> Option<&Lookups> {
        self.lookups.iter().find(|lookups| matches!(view, View::User) && lookups.field == field)
    }
}
