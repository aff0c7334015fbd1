//! The usual ways to run a statement.

use super::session::Session;
use super::sql::{Arg, BATCH, Dialect, Row, Sql, USUAL_ARGS, sql};
use crate::base::paging::{Page, Window};
use crate::store::error::{Error, Result};

impl Session {
    /// Queues a statement that may be one of very many.
    pub(in crate::store) async fn queue_batch(&mut self, statement: Sql) -> Result<()> {
        self.queue(statement);
        if self.queued.iter().map(Sql::arg_count).sum::<usize>() >= USUAL_ARGS {
            self.send(None).await?;
        }
        Ok(())
    }

    pub(in crate::store) async fn insert<R: IntoIterator<Item = Arg>>(
        &mut self,
        table: &'static str,
        columns: Sql,
        rows: Vec<R>,
    ) -> Result<()> {
        let into = sql!("INSERT INTO ").push(table).push(" (").append(columns).push(") VALUES ");
        let mut rows = rows.into_iter().map(row_values);
        while rows.len() > 0 {
            let statement = into.clone().append(Sql::join(rows.by_ref().take(BATCH), ", "));
            // Each statement takes a round trip on Postgres, so two inserts go as one. They then run
            // in no set order, and their foreign keys are checked after both.
            let fuses = self.dialect == Dialect::Postgres
                && self.last_insert.is_some_and(|other| other != table);
            match self.queued.pop_if(|_| fuses) {
                Some(first) => {
                    self.queue_batch(
                        sql!("WITH fused AS (").append(first).push(") ").append(statement),
                    )
                    .await?
                }
                None => {
                    self.queue_batch(statement).await?;
                    self.last_insert = Some(table);
                }
            }
        }
        Ok(())
    }

    pub(in crate::store) async fn all<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.rows(statement).await?.iter_mut().map(read).collect()
    }

    pub(in crate::store) async fn optional<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<Option<T>> {
        self.rows(statement).await?.first_mut().map(read).transpose()
    }

    pub(in crate::store) async fn one<T>(
        &mut self,
        statement: Sql,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<T> {
        self.optional(statement, read).await?.ok_or_else(Error::missing_row)
    }

    pub(in crate::store) async fn number(&mut self, statement: Sql) -> Result<i64> {
        self.one(statement, |row| row.take()).await
    }

    /// Runs `count` only when the page itself does not show where the list ends.
    pub(in crate::store) async fn page<T>(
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
