//! A leased connection. Round trips are the main cost, so statements that return nothing are
//! queued, and travel with the next read or with the commit.

use std::time::Duration;

use deadpool::managed::{Object, Pool, PoolError};

use super::connection::{Connector, PATIENCE, within};
use super::sql::{Arg, Dialect, Row, Sql, sql};
use super::{Error, Result};
use crate::scim::query::Window;
use crate::scim::render::Page;

/// Rows in one statement. At 15 columns this stays well below SQLite's 32,766 bound values.
pub(super) const BATCH: usize = 500;
const BULK_PATIENCE: Duration = Duration::from_secs(300);

pub struct Session {
    pub(super) dialect: Dialect,
    /// `None` once a statement has failed.
    connection: Option<Object<Connector>>,
    queued: Vec<Sql>,
    in_transaction: bool,
    patience: Duration,
}

impl Session {
    pub(super) async fn lease(pool: &Pool<Connector>, dialect: Dialect) -> Result<Self> {
        let lease = async {
            pool.get().await.map_err(|error| match error {
                PoolError::Backend(error) => error,
                other => Error::Unavailable(other.to_string()),
            })
        };
        let connection = Some(match dialect {
            Dialect::Sqlite => lease.await?,
            Dialect::Postgres => within(PATIENCE, lease).await?,
        });
        Ok(Self {
            dialect,
            connection,
            queued: Vec::new(),
            in_transaction: false,
            patience: PATIENCE,
        })
    }

    /// For work on the whole directory, where one statement can take long.
    pub fn in_bulk(mut self) -> Self {
        self.patience = BULK_PATIENCE;
        self
    }

    pub async fn commit(mut self) -> Result<()> {
        self.in_transaction = false;
        self.rows(sql!("COMMIT")).await.map(drop)
    }

    pub(super) fn begin(&mut self, statement: &'static str) {
        self.in_transaction = true;
        self.queue(sql!(statement));
    }

    pub(super) fn queue(&mut self, statement: Sql) {
        self.queued.push(statement);
    }

    /// Queues a statement that may be one of very many.
    pub(super) async fn queue_batch(&mut self, statement: Sql) -> Result<()> {
        if self.queued.iter().map(Sql::arg_count).sum::<usize>() + statement.arg_count() >= BATCH {
            return self.rows(statement).await.map(drop);
        }
        self.queue(statement);
        Ok(())
    }

    /// `into` is the statement up to its `VALUES`.
    pub(super) async fn insert<R: IntoIterator<Item = Arg>>(
        &mut self,
        into: Sql,
        rows: Vec<R>,
    ) -> Result<()> {
        let mut rows = rows.into_iter().map(row_values);
        while rows.len() > 0 {
            let values = Sql::join(rows.by_ref().take(BATCH), ", ");
            self.queue_batch(into.clone().push(" VALUES ").append(values)).await?;
        }
        Ok(())
    }

    pub(super) async fn rows(&mut self, statement: Sql) -> Result<Vec<Row>> {
        self.queue(statement);
        let mut connection = self
            .connection
            .take()
            .ok_or_else(|| Error::Failed("an earlier statement failed".into()))?;
        connection.settled = false;
        match connection.run(std::mem::take(&mut self.queued), self.patience).await {
            Ok(rows) => {
                connection.settled = !self.in_transaction;
                self.connection = Some(connection);
                Ok(rows)
            }
            Err(error) => {
                // Closing is the one sure way to end its transaction, whatever went wrong.
                drop(Object::take(connection));
                Err(error)
            }
        }
    }

    pub(super) async fn all<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.rows(statement).await?.iter_mut().map(read).collect()
    }

    pub(super) async fn optional<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<Option<T>> {
        self.rows(statement).await?.first_mut().map(read).transpose()
    }

    pub(super) async fn one<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<T> {
        self.optional(statement, read)
            .await?
            .ok_or_else(|| Error::Failed("a row is missing".into()))
    }

    pub(super) async fn number(&mut self, statement: Sql) -> Result<i64> {
        self.one(statement, Row::take).await
    }

    /// Runs `count` only when the page itself does not show where the list ends.
    pub(super) async fn page<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
        count: Sql,
        window: Window,
    ) -> Result<Page<T>> {
        let items = self.all(statement, read).await?;
        let length = items.len() as i64;
        let total = match length < window.limit && (length > 0 || window.offset == 0) {
            true => window.offset + length,
            false => self.number(count).await?,
        };
        Ok(Page { total, items })
    }
}

fn row_values(row: impl IntoIterator<Item = Arg>) -> Sql {
    Sql::default().list(row)
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(mut connection) =
            self.connection.take().filter(|connection| !connection.settled)
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            runtime.spawn(async move {
                connection.settled = connection.run(vec![sql!("ROLLBACK")], PATIENCE).await.is_ok();
            });
        }
    }
}
