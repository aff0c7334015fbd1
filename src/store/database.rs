//! The open database, which hands out sessions.

use deadpool::managed::Pool;

use super::connection::{Connection, Connector};
use super::error::Result;
use super::location::Location;
use super::lookups::{self, Lookups};
use super::migrate;
use super::resources::View;
use super::session::Session;
use super::sql::{Dialect, sql};
use crate::base::paging::Page;
use crate::scim::filter::{Condition, Field, Operator, Scalar};
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;

pub struct Store {
    dialect: Dialect,
    readers: Pool<Connector>,
    /// One connection, so that writers queue here and not on the database's lock.
    pub(super) writer: Pool<Connector>,
    lookups: [Lookups; 3],
    /// An in-memory database lives only while a connection to it does. This one is never used, so
    /// nothing can retire it.
    anchor: Option<tokio::sync::Mutex<Connection>>,
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        let connector = Connector::new(location);
        let mut first = connector.connect().await?;
        migrate::run(&mut first).await?;
        let writer = connector.clone().pool(1)?;
        let (readers, anchor) = match location {
            Location::Memory => (writer.clone(), Some(first.into())),
            Location::File(_) => (connector.pool(4)?, None),
            Location::Postgres(_) => (connector.pool(8)?, None),
        };
        let dialect = location.dialect();
        let lookups =
            lookups::UNIQUE_FIELDS.map(|field| Lookups::start(field, readers.clone(), dialect));
        Ok(Self { dialect, readers, writer, lookups, anchor })
    }

    /// For reads where each statement may see a later state than the one before. A task must hold
    /// only one session at a time, since a pool may have only one connection.
    pub async fn read(&self) -> Result<Session> {
        Session::lease(&self.readers, self.dialect).await
    }

    /// For several reads of one unchanging state.
    pub async fn snapshot(&self) -> Result<Session> {
        let mut session = self.read().await?;
        session.begin(self.dialect.pick("BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ"), None);
        Ok(session)
    }

    /// A transaction that excludes every other writer. Dropping it undoes it.
    pub async fn write(&self) -> Result<Session> {
        let mut session = Session::lease(&self.writer, self.dialect).await?;
        let statement = self.dialect.pick(
            "BEGIN IMMEDIATE",
            "BEGIN ISOLATION LEVEL READ COMMITTED; LOCK TABLE instance IN EXCLUSIVE MODE",
        );
        // In memory a commit is cheap, and readers use this connection too.
        session.begin(statement, self.anchor.is_none().then_some(&self.writer));
        Ok(session)
    }

    pub async fn ping(&self) -> Result<()> {
        self.read().await?.rows(sql!("SELECT id FROM instance")).await.map(drop)
    }

    /// Closes the idle connections. On SQLite the last one folds the write-ahead log into the file.
    pub async fn close(&self) {
        for pool in [&self.readers, &self.writer] {
            for connection in pool.retain(|_, _| false).removed {
                connection.close().await;
            }
        }
    }
}

impl Store {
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
