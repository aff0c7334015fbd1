//! All SQL. Each statement is written once, for SQLite and Postgres alike.
//!
//! Writes take turns, within a process and across replicas. So what a transaction has read stays
//! true until it commits, and both databases behave the same under concurrency.

mod accounts;
mod audit;
mod bookmarks;
mod connection;
mod filter;
mod groups;
mod instance;
mod location;
mod lookups;
mod memberships;
mod migrate;
mod resources;
mod session;
mod shared_commit;
mod sql;
mod statements;
mod teams;
#[cfg(test)]
mod tests;
mod users;

use deadpool::managed::Pool;

pub use accounts::{Account, AccountKind, AccountQuery, Linked};
pub use audit::{AuditEvent, AuditQuery};
use connection::{Connection, Connector};
pub use groups::GroupRecord;
pub use location::Location;
use lookups::Lookups;
pub use memberships::Member;
pub use resources::View;
pub use session::Session;
use sql::{Dialect, sql};
pub use teams::{Team, TeamQuery};
pub use users::{Claims, UserKey, UserRecord};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Unavailable(String),
    #[error("it would duplicate a unique value")]
    Duplicate,
    #[error("{0}")]
    Failed(String),
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let sqlx::Error::Database(cause) = &error else {
            return match error {
                sqlx::Error::Io(cause) => Self::Unavailable(cause.to_string()),
                // How a server looks that goes away in the middle of the handshake.
                sqlx::Error::Protocol(cause) => Self::Unavailable(cause),
                _ => Self::Failed(error.to_string()),
            };
        };
        // Postgres's classes for a lost connection and a shutdown.
        let is_outage = |code: &str| {
            code == connection::SQLITE_BUSY
                || (code.len() == 5 && matches!(code.get(..2), Some("08" | "57")))
        };
        match cause.code() {
            _ if cause.is_unique_violation() => Self::Duplicate,
            Some(code) if is_outage(&code) => Self::Unavailable(cause.message().into()),
            _ => Self::Failed(cause.message().into()),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Failed(format!("a stored document is damaged: {error}"))
    }
}

pub type Result<T> = std::result::Result<T, Error>;

pub struct Store {
    dialect: Dialect,
    readers: Pool<Connector>,
    /// One connection, so that writers queue here and not on the database's lock.
    writer: Pool<Connector>,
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
