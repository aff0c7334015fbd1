//! Opening, using and pooling connections. The pool is deadpool's: sqlx's own pings a connection
//! each time it comes back, and keeps retrying a stopped server until its timeout.

use std::time::{Duration, Instant};

use deadpool::managed::{Manager, Metrics, Pool, QueueMode, RecycleError, RecycleResult};
use sqlx::postgres::PgConnection;
use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection as _, Database, Encode, Executor, IntoArguments, Type};

use super::error::{Error, Result, SQLITE_BUSY};
use super::location::Location;
use super::shared_commit::SharedCommit;
use super::sql::{Arg, BATCH, Dialect, Row, Sql};

/// How long Postgres gets to accept a connection or answer a ping.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// How long a request waits for a connection to Postgres, and then for each statement.
pub const PATIENCE: Duration = Duration::from_secs(8);
/// A connection that was idle for longer is pinged, in case the server restarted meanwhile.
const TRUSTED_IDLE: Duration = Duration::from_millis(100);
/// Statements with more values come in too many shapes to be worth caching, full batches aside.
const CACHED_ARGS: usize = 200;

pub enum Driver {
    Sqlite(SqliteConnection),
    Postgres(Box<PgConnection>),
}

pub struct Connection {
    pub driver: Driver,
    /// False while a statement, or a transaction that nobody is to share, is under way. Such a
    /// connection is never reused.
    pub settled: bool,
    pub shared: Option<SharedCommit>,
    last_used: Instant,
}

impl Connection {
    /// Runs the statements in order and returns their rows.
    pub async fn run(&mut self, statements: Vec<Sql>, patience: Duration) -> Result<Vec<Row>> {
        match &mut self.driver {
            // Each call crosses to SQLite's worker thread, so all statements travel together.
            Driver::Sqlite(connection) => {
                fetch(connection, Sql::join(statements, "; "), Dialect::Sqlite).await
            }
            Driver::Postgres(connection) => {
                let mut rows = Vec::new();
                for statement in statements {
                    let answer = fetch(connection.as_mut(), statement, Dialect::Postgres);
                    rows.extend(within(patience, answer).await?);
                }
                self.last_used = Instant::now();
                Ok(rows)
            }
        }
    }

    pub async fn close(self) {
        let _ = match self.driver {
            Driver::Sqlite(connection) => connection.close().await,
            Driver::Postgres(connection) => connection.close().await,
        };
    }
}

async fn fetch<'c, DB, E>(connection: E, statement: Sql, dialect: Dialect) -> Result<Vec<Row>>
where
    DB: Database + sqlx::database::HasStatementCache,
    E: Executor<'c, Database = DB>,
    DB::Arguments: IntoArguments<DB>,
    Row: From<DB::Row>,
    Option<String>: for<'q> Encode<'q, DB> + Type<DB>,
    Option<i64>: for<'q> Encode<'q, DB> + Type<DB>,
{
    let (text, args) = statement.into_parts(dialect);
    let rows = if args.is_empty() && dialect == Dialect::Postgres {
        // Only the simple protocol takes several statements in one message.
        connection.fetch_all(sqlx::raw_sql(text)).await?
    } else {
        let recurs = args.len() <= CACHED_ARGS || args.len().is_multiple_of(BATCH);
        let query = sqlx::query(text).persistent(recurs);
        let query = args.into_iter().fold(query, |query, arg| match arg {
            Arg::Text(text) => query.bind(text),
            Arg::Integer(number) => query.bind(number),
        });
        query.fetch_all(connection).await?
    };
    Ok(rows.into_iter().map(Row::from).collect())
}

pub async fn within<T>(limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    let late = |_| Error::Unavailable(format!("no answer within {} seconds", limit.as_secs()));
    tokio::time::timeout(limit, work).await.map_err(late)?
}

#[derive(Clone)]
pub enum Connector {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(Box<sqlx::postgres::PgConnectOptions>),
}

impl Connector {
    pub fn new(location: &Location) -> Self {
        let sqlite = SqliteConnectOptions::new()
            .create_if_missing(true)
            .busy_timeout(PATIENCE)
            .pragma("temp_store", "MEMORY")
            .disable_statement_logging();
        match location {
            // With the memdb VFS, connections that use one name share one database.
            Location::Memory => Self::Sqlite(Box::new(
                sqlite.vfs("memdb").filename(format!("/{}", uuid::Uuid::new_v4())),
            )),
            // A commit is in the log before it is acknowledged, so it survives a killed process.
            Location::File(path) => Self::Sqlite(Box::new(
                sqlite
                    .filename(path)
                    .journal_mode(SqliteJournalMode::Wal)
                    .synchronous(SqliteSynchronous::Normal)
                    // Each checkpoint stops the writer for two syncs, so make them rarer: at 32 MiB.
                    .pragma("wal_autocheckpoint", "8192")
                    .pragma("journal_size_limit", "41943040"),
            )),
            Location::Postgres(options) => {
                Self::Postgres(Box::new(options.clone().disable_statement_logging()))
            }
        }
    }

    pub async fn connect(&self) -> Result<Connection> {
        let driver = match self {
            Self::Sqlite(options) => Driver::Sqlite(connect_sqlite(options).await?),
            Self::Postgres(options) => {
                // A frozen replica must not keep the write lock. Compiling a long filter to
                // machine code takes far longer than running it.
                let settings = "SET idle_in_transaction_session_timeout = '30s'; SET jit = off";
                let connect = async {
                    let mut connection = options.connect().await?;
                    connection.execute(settings).await?;
                    Ok(connection)
                };
                Driver::Postgres(Box::new(within(CONNECT_TIMEOUT, connect).await?))
            }
        };
        Ok(Connection { driver, settled: true, shared: None, last_used: Instant::now() })
    }

    pub fn pool(self, size: usize) -> Result<Pool<Self>> {
        let pool = Pool::builder(self).max_size(size).queue_mode(QueueMode::Lifo).build();
        pool.map_err(|error| Error::Failed(error.to_string()))
    }
}

/// When two processes switch a new file to WAL at once, one is told "busy" without any waiting.
async fn connect_sqlite(options: &SqliteConnectOptions) -> Result<SqliteConnection> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match options.connect().await {
            Err(sqlx::Error::Database(error))
                if error.code().is_some_and(|code| code == SQLITE_BUSY)
                    && Instant::now() < deadline =>
            {
                tokio::time::sleep(Duration::from_millis(5)).await;
            }
            outcome => return Ok(outcome?),
        }
    }
}

impl Manager for Connector {
    type Type = Connection;
    type Error = Error;

    async fn create(&self) -> Result<Connection> {
        self.connect().await
    }

    async fn recycle(&self, connection: &mut Connection, _: &Metrics) -> RecycleResult<Error> {
        match &mut connection.driver {
            _ if !connection.settled => Err(RecycleError::message("left in mid-use")),
            _ if connection.shared.is_some() => Ok(()),
            Driver::Postgres(postgres) if connection.last_used.elapsed() > TRUSTED_IDLE => {
                Ok(within(CONNECT_TIMEOUT, async { Ok(postgres.ping().await?) }).await?)
            }
            _ => Ok(()),
        }
    }
}
