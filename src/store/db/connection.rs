//! Running statements on either kind of connection.

use std::time::{Duration, Instant};

use futures_util::TryStreamExt;
use sqlx::postgres::PgConnection;
use sqlx::sqlite::SqliteConnection;
use sqlx::{Connection as _, Database, Either, Encode, Executor, IntoArguments, Type};

use super::sql::{Arg, BATCH, Dialect, Row, Sql, USUAL_ARGS};
use super::timeouts::{GRACE, answer_within};
use crate::store::error::{Error, Result};

/// The driver keeps a buffer as large as its largest message.
const COPY_BYTES: usize = 64 * 1024;

pub enum Driver {
    Sqlite(SqliteConnection),
    Postgres(Box<PgConnection>),
}

pub struct Connection {
    pub driver: Driver,
    /// False while a statement or a transaction is under way. The pool never reuses such a one.
    pub settled: bool,
    pub last_used: Instant,
}

/// How far a list of statements got.
pub struct Stopped {
    /// How many of them succeeded.
    pub done: usize,
    pub error: Error,
}

impl Connection {
    pub fn new(driver: Driver) -> Self {
        Self { driver, settled: true, last_used: Instant::now() }
    }

    /// Runs the statements in order and returns their rows. On SQLite each must be just one.
    pub async fn run(
        &mut self,
        statements: Vec<Sql>,
        patience: Duration,
    ) -> std::result::Result<Vec<Row>, Stopped> {
        let (mut rows, mut done) = (Vec::new(), 0);
        match &mut self.driver {
            // Each call crosses to SQLite's worker thread, so all statements travel together.
            Driver::Sqlite(connection) => {
                let all = Sql::join(statements, "; ");
                let outcome = fetch(connection, all, Dialect::Sqlite, &mut rows, &mut done).await;
                outcome.map_err(|error| Stopped { done, error })?;
            }
            Driver::Postgres(connection) => {
                for (index, statement) in statements.into_iter().enumerate() {
                    let answer = fetch(
                        connection.as_mut(),
                        statement,
                        Dialect::Postgres,
                        &mut rows,
                        &mut done,
                    );
                    let outcome = answer_within(patience + GRACE, answer).await;
                    outcome.map_err(|error| Stopped { done: index, error })?;
                }
                self.last_used = Instant::now();
            }
        }
        Ok(rows)
    }

    pub fn sqlite(&mut self) -> Result<&mut SqliteConnection> {
        match &mut self.driver {
            Driver::Sqlite(connection) => Ok(connection),
            Driver::Postgres(_) => Err(Error::Failed("this needs SQLite".into())),
        }
    }

    pub async fn copy_in(&mut self, statement: Sql, rows: &[u8], patience: Duration) -> Result<()> {
        let Driver::Postgres(connection) = &mut self.driver else {
            return Err(Error::Failed("this needs Postgres".into()));
        };
        let (text, _) = statement.into_parts(Dialect::Postgres);
        let copy = async {
            let mut stream = connection.copy_in_raw(text.as_str()).await?;
            for part in rows.chunks(COPY_BYTES) {
                stream.send(part).await?;
            }
            Ok(stream.finish().await.map(drop)?)
        };
        answer_within(patience + GRACE, copy).await
    }

    pub async fn close(self) {
        let _ = match self.driver {
            Driver::Sqlite(connection) => connection.close().await,
            Driver::Postgres(connection) => connection.close().await,
        };
    }
}

async fn fetch<'c, DB, E>(
    connection: E,
    statement: Sql,
    dialect: Dialect,
    rows: &mut Vec<Row>,
    done: &mut usize,
) -> Result<()>
where
    DB: Database + sqlx::database::HasStatementCache,
    E: Executor<'c, Database = DB>,
    DB::Arguments: IntoArguments<DB>,
    Row: From<DB::Row>,
    Option<String>: for<'q> Encode<'q, DB> + Type<DB>,
    Option<i64>: for<'q> Encode<'q, DB> + Type<DB>,
{
    let (text, args) = statement.into_parts(dialect);
    let mut results = if args.is_empty() && dialect == Dialect::Postgres {
        // Only the simple protocol takes several statements in one message.
        connection.fetch_many(sqlx::raw_sql(text))
    } else {
        // Longer statements come in too many shapes to be worth caching, full batches aside.
        let recurs = args.len() <= USUAL_ARGS || args.len().is_multiple_of(BATCH);
        let query = sqlx::query(text).persistent(recurs);
        connection.fetch_many(args.into_iter().fold(query, |query, arg| match arg {
            Arg::Text(text) => query.bind(text),
            Arg::Integer(number) => query.bind(number),
        }))
    };
    while let Some(result) = results.try_next().await? {
        match result {
            Either::Left(_) => *done += 1,
            Either::Right(row) => rows.push(row.into()),
        }
    }
    Ok(())
}
