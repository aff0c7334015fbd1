//! The connection pool.
//!
//! Built on deadpool, because with sqlx's pool requests get 503 when PgBouncer or a role allows
//! fewer connections than the pool's size, and after a firewall has dropped idle connections. sqlx
//! also keeps retrying a stopped server until its timeout, where we want the request to fail at
//! once.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use deadpool::managed::{
    self, Manager, Metrics, Object, PoolError, QueueMode, RecycleError, RecycleResult,
};
use parking_lot::Mutex;
use sqlx::Connection as _;
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::connection::{Connection, ConnectionState, Driver};
use super::sql::Dialect;
use super::timeouts::{BULK_TIMEOUT, GRACE, STATEMENT_TIMEOUT, with_timeout};
use super::url::DatabaseUrl;
use super::{postgres, sqlite};
use crate::store::error::{Error, Result};

/// A connection that was idle for longer than this is pinged before use, in case the server has
/// restarted.
const PING_AFTER_IDLE: Duration = Duration::from_millis(100);
const RETRY_DELAY: Duration = Duration::from_millis(50);
const PING_TIMEOUT: Duration = Duration::from_secs(1);
/// How long the pool stays one connection smaller after the server has refused a connection.
const SHRINK_PERIOD: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub enum ConnectTarget {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(Box<PgConnectOptions>),
}

impl ConnectTarget {
    pub fn new(url: &DatabaseUrl) -> Self {
        match url {
            DatabaseUrl::Memory => Self::Sqlite(sqlite::in_memory().into()),
            DatabaseUrl::File(path) => Self::Sqlite(sqlite::in_file(path).into()),
            DatabaseUrl::Postgres { options, .. } => {
                Self::Postgres(postgres::prepared(options).into())
            }
        }
    }

    pub async fn connect(&self) -> Result<Connection> {
        Ok(Connection::new(match self {
            Self::Sqlite(options) => Driver::Sqlite(sqlite::connect(options).await?),
            Self::Postgres(options) => Driver::Postgres(postgres::connect(options).await?.into()),
        }))
    }

    /// Opens the first connection, with the extra checks that are too slow to run on every one.
    pub async fn connect_first(&self) -> Result<Connection> {
        match self {
            Self::Sqlite(_) => self.connect().await,
            Self::Postgres(options) => Ok(Connection::new(Driver::Postgres(
                postgres::connect_first(options).await?.into(),
            ))),
        }
    }
}

pub struct ConnectionManager {
    target: ConnectTarget,
    /// Lets only one connection open at a time, because Postgres counts connections that are still
    /// starting against its limit, and may refuse them all. It holds the last failure, which is
    /// also returned to everyone who was waiting when it happened.
    connecting: tokio::sync::Mutex<Option<(Instant, Error)>>,
    /// When a connection was last found dead. Connections that were idle then are dropped, because
    /// the same cause has probably closed them too.
    last_disconnect: Mutex<Option<Instant>>,
}

impl Manager for ConnectionManager {
    type Type = Connection;
    type Error = Error;

    async fn create(&self) -> Result<Connection> {
        let requested = Instant::now();
        let mut last_failure = self.connecting.lock().await;
        if let Some((_, error)) = last_failure.as_ref().filter(|(time, _)| *time > requested) {
            return Err(error.clone());
        }
        // Without the box, the future of every request would be several kilobytes larger.
        let outcome = Box::pin(self.target.connect()).await;
        outcome.inspect_err(|error| *last_failure = Some((Instant::now(), error.clone())))
    }

    async fn recycle(&self, connection: &mut Connection, _: &Metrics) -> RecycleResult<Error> {
        let is_suspect =
            self.last_disconnect.lock().is_some_and(|time| connection.last_used <= time);
        match &mut connection.driver {
            _ if connection.state != ConnectionState::Idle => {
                Err(RecycleError::message("it was left in use"))
            }
            Driver::Postgres(_) if is_suspect => Err(RecycleError::message("a peer has died")),
            Driver::Postgres(postgres) if connection.last_used.elapsed() > PING_AFTER_IDLE => {
                let answer = with_timeout(PING_TIMEOUT, async { Ok(postgres.ping().await?) }).await;
                Ok(answer.inspect_err(|_| *self.last_disconnect.lock() = Some(Instant::now()))?)
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone)]
pub struct Pool {
    connections: managed::Pool<ConnectionManager>,
    /// Requests queue on this semaphore, which has one permit for each connection.
    permits: Arc<Semaphore>,
    /// Counts the permits that [`Pool::shrink`] is not holding back.
    active_permits: Arc<AtomicUsize>,
    pub dialect: Dialect,
}

pub struct Pooled {
    pub connection: Object<ConnectionManager>,
    _permit: OwnedSemaphorePermit,
}

impl Pool {
    pub fn new(target: &ConnectTarget, size: usize) -> Result<Self> {
        let dialect =
            if let ConnectTarget::Sqlite(_) = target { Dialect::Sqlite } else { Dialect::Postgres };
        let connector = ConnectionManager {
            target: target.clone(),
            connecting: Default::default(),
            last_disconnect: Mutex::default(),
        };
        let connections =
            managed::Pool::builder(connector).max_size(size).queue_mode(QueueMode::Lifo).build();
        Ok(Self {
            connections: connections.map_err(|error| Error::Failed(error.to_string()))?,
            permits: Semaphore::new(size).into(),
            active_permits: Arc::new(size.into()),
            dialect,
        })
    }

    /// Waits for an idle connection, and opens one if the pool has room.
    pub async fn lease(&self) -> Result<Pooled> {
        // On SQLite the wait is only for this process's own work, which always ends, so the timeout
        // is long.
        let limit = self.dialect.pick(BULK_TIMEOUT, STATEMENT_TIMEOUT);
        let timed_out =
            |_| Error::Busy(format!("waited {} seconds for a connection", limit.as_secs()));
        tokio::time::timeout(limit, self.wait_for_connection()).await.map_err(timed_out)?
    }

    async fn wait_for_connection(&self) -> Result<Pooled> {
        let stopping = || Error::Busy("the server is stopping".into());
        let started = Instant::now();
        loop {
            let permit = self.permits.clone().acquire_owned().await.map_err(|_| stopping())?;
            match self.connections.get().await {
                Ok(connection) => return Ok(Pooled { connection, _permit: permit }),
                // The server accepts no more connections, so wait for one that is already open.
                Err(PoolError::Backend(Error::Busy(_) | Error::Disconnected(_)))
                    if self.size() > 0 =>
                {
                    self.shrink(permit).await
                }
                // A connection that we have just closed may still count against the limit.
                Err(PoolError::Backend(Error::Busy(_))) if started.elapsed() < GRACE => {
                    tokio::time::sleep(RETRY_DELAY).await
                }
                Err(PoolError::Backend(error)) => return Err(error),
                Err(_) => return Err(stopping()),
            }
        }
    }

    /// Holds `permit` back for [`SHRINK_PERIOD`]. The last permit is released after a short delay.
    async fn shrink(&self, permit: OwnedSemaphorePermit) {
        let open = self.active_permits.clone();
        if open.fetch_update(SeqCst, SeqCst, |open| (open > 1).then(|| open - 1)).is_ok() {
            tokio::spawn(async move {
                tokio::time::sleep(SHRINK_PERIOD).await;
                open.fetch_add(1, SeqCst);
                drop(permit);
            });
        } else {
            tokio::time::sleep(RETRY_DELAY).await;
        }
    }

    pub fn capacity(&self) -> usize {
        self.connections.status().max_size
    }

    fn size(&self) -> usize {
        self.connections.status().size
    }

    /// Closes a connection, which is the only sure way to end its transaction after an error.
    pub fn discard(&self, pooled: Pooled, cause: Option<&Error>) {
        drop(Object::take(pooled.connection));
        if let Some(Error::Disconnected(_)) = cause {
            *self.connections.manager().last_disconnect.lock() = Some(Instant::now());
        }
    }

    pub async fn close_idle(&self) {
        for connection in self.connections.retain(|_, _| false).removed {
            connection.close().await;
        }
    }
}
