//! One connection to either database.

use std::time::{Duration, Instant};

use sqlx::postgres::PgConnection;
use sqlx::sqlite::SqliteConnection;
use sqlx::{Connection as _, Database, Encode, Executor, IntoArguments, Type};

use super::sql::{Arg, BATCH, Dialect, Row, Sql};
use super::timeouts::{GRACE, with_timeout};
use crate::store::error::{Error, Result};

/// The size of one COPY message. The driver keeps a buffer as large as its largest message.
const COPY_BYTES: usize = 64 * 1024;
/// A statement with more values than this is rarely repeated, so its prepared form is not kept.
const MAX_CACHED_ARGS: usize = 600;

pub enum Driver {
    Sqlite(SqliteConnection),
    Postgres(Box<PgConnection>),
}

/// What a connection is doing. Only an idle connection may be handed to another session.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConnectionState {
    Idle,
    InTransaction,
    /// A statement is running, or the last one failed or was cancelled.
    Unknown,
}

pub struct Connection {
    pub driver: Driver,
    pub state: ConnectionState,
    pub last_used: Instant,
}

impl Connection {
    pub fn new(driver: Driver) -> Self {
        Self { driver, state: ConnectionState::Idle, last_used: Instant::now() }
    }

    /// Runs a statement and returns its rows. SQLite runs in this process, and needs no timeout.
    pub async fn run(&mut self, statement: Sql, timeout: Duration) -> Result<Vec<Row>> {
        let rows = match &mut self.driver {
            Driver::Sqlite(connection) => fetch(connection, statement, Dialect::Sqlite).await?,
            Driver::Postgres(connection) => {
                let rows = fetch(connection.as_mut(), statement, Dialect::Postgres);
                with_timeout(timeout + GRACE, rows).await?
            }
        };
        self.last_used = Instant::now();
        Ok(rows)
    }

    /// Runs a `COPY … FROM STDIN` on Postgres, with `rows` in its text format.
    pub async fn copy_in(&mut self, statement: Sql, rows: &[u8], timeout: Duration) -> Result<()> {
        let Driver::Postgres(connection) = &mut self.driver else {
            return Err(Error::Failed("this needs Postgres".into()));
        };
        let (text, _) = statement.into_parts(Dialect::Postgres);
        let copy = async {
            let mut stream = connection.copy_in_raw(text.as_str()).await?;
            for part in rows.chunks(COPY_BYTES) {
                stream.send(part).await?;
            }
            stream.finish().await?;
            Ok(())
        };
        with_timeout(timeout + GRACE, copy).await
    }

    /// Returns the raw connection, for SQLite calls that have no SQL form.
    pub fn sqlite(&mut self) -> Result<&mut SqliteConnection> {
        match &mut self.driver {
            Driver::Sqlite(connection) => Ok(connection),
            Driver::Postgres(_) => Err(Error::Failed("this needs SQLite".into())),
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
        // Without values there is nothing to prepare, and the text may hold several statements.
        connection.fetch_all(sqlx::raw_sql(text)).await?
    } else {
        let is_repeated = args.len() <= MAX_CACHED_ARGS || args.len().is_multiple_of(BATCH);
        let mut query = sqlx::query(text).persistent(is_repeated);
        for arg in args {
            query = match arg {
                Arg::Text(text) => query.bind(text),
                Arg::Integer(number) => query.bind(number),
            };
        }
        connection.fetch_all(query).await?
    };
    Ok(rows.into_iter().map(Row::from).collect())
}
