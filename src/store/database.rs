//! The open database, which hands out sessions.

use super::connection::Connection;
use super::error::Result;
use super::location::Location;
use super::lookups::{self, Lookups};
use super::migrate;
use super::patience::{BULK_PATIENCE, CONNECT_PATIENCE, PATIENCE};
use super::pool::{Pool, Target};
use super::resources::View;
use super::session::Session;
use super::sql::{Dialect, sql};
use super::turn::Turns;
use crate::base::paging::Page;
use crate::scim::filter::{Condition, Field, Operator, Scalar};
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;

const POSTGRES_CONNECTIONS: usize = 9;
const SQLITE_CONNECTIONS: usize = 5;

pub struct Store {
    readers: Pool,
    /// The same pool, except on a SQLite file, where a writer of its own keeps its cache of pages.
    pub(super) writers: Pool,
    turns: Turns,
    lookups: [Lookups; 3],
    /// An in-memory database lives only while a connection to it does. This one is never used, so
    /// nothing can retire it.
    anchor: Option<tokio::sync::Mutex<Connection>>,
}

impl Store {
    /// Connects, and brings the schema up to date. At most `connections` are open at once.
    pub async fn open(location: &Location, connections: Option<usize>) -> Result<Self> {
        let target = Target::new(location);
        let mut first = target.connect_first().await?;
        migrate::run(&mut first).await?;
        let both = |size| Pool::new(&target, size).map(|pool| (pool.clone(), pool));
        let (readers, writers) = match (location, connections) {
            (Location::Memory, _) | (_, Some(1)) => both(1)?,
            (Location::File(_), _) => (
                Pool::new(&target, connections.unwrap_or(SQLITE_CONNECTIONS) - 1)?,
                Pool::new(&target, 1)?,
            ),
            (Location::Postgres { .. }, _) => both(connections.unwrap_or(POSTGRES_CONNECTIONS))?,
        };
        let anchor = match location {
            Location::Memory => Some(first.into()),
            Location::File(_) => None,
            Location::Postgres { .. } => {
                // Properly, so that its place is free before the first request needs one.
                let _ = tokio::time::timeout(CONNECT_PATIENCE, first.close()).await;
                None
            }
        };
        let lookups = lookups::UNIQUE_FIELDS.map(|field| Lookups::start(field, readers.clone()));
        Ok(Self { readers, writers, turns: Turns::default(), lookups, anchor })
    }

    /// For reads where each statement may see a later state than the one before. A task must hold
    /// only one session at a time, since a pool may have only one connection.
    pub async fn read(&self) -> Result<Session> {
        Session::read(&self.readers).await
    }

    /// For several reads of one unchanging state.
    pub async fn snapshot(&self) -> Result<Session> {
        Session::snapshot(&self.readers, PATIENCE).await
    }

    pub async fn snapshot_in_bulk(&self) -> Result<Session> {
        Session::snapshot(&self.readers, BULK_PATIENCE).await
    }

    /// A transaction that excludes every other writer. Dropping it undoes it.
    pub async fn write(&self) -> Result<Session> {
        match self.anchor {
            // In memory a commit is cheap, and readers use this connection too.
            Some(_) => Session::write_alone(&self.writers, &self.turns, PATIENCE).await,
            None => Session::write_shared(&self.writers, &self.turns).await,
        }
    }

    /// For work on the whole directory, which must not hold up other writers' commit.
    pub async fn write_in_bulk(&self) -> Result<Session> {
        Session::write_alone(&self.writers, &self.turns, BULK_PATIENCE).await
    }

    pub fn is_postgres(&self) -> bool {
        self.writers.dialect == Dialect::Postgres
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
