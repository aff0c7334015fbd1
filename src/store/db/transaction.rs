//! Write transactions.

use std::ops::{Deref, DerefMut};

use super::session::Session;
use super::source::ConnectionSource;
use super::sql::{Arg, BATCH, Dialect, Sql, sql};
use super::sqlite::{self, PAGE_BYTES};
use super::timeouts::{SET_BULK_TIMEOUT, Workload};
use super::write_lock::WriteLock;
use crate::store::error::{Error, Result};

/// A rolled-back write that was smaller than this is not worth copying a database for.
const COMPACT_BYTES: usize = 1024 * 1024;

/// A session that holds the write lock. `queries/` adds a method for each write.
///
/// Dropping it without a commit rolls it back, so its owner can be cancelled at any point.
pub struct Transaction(Session);

impl Transaction {
    /// Waits for the lock of this process, and then for the database's lock, which replicas share.
    pub(in crate::store) async fn begin(
        source: &ConnectionSource,
        lock: &WriteLock,
        workload: Workload,
    ) -> Result<Self> {
        let mut guard = lock.acquire().await?;
        let mut session =
            lock_database(source, workload).await.inspect_err(|error| guard.fail_waiters(error))?;
        session.write_guard = Some(guard);
        Ok(Self(session))
    }

    /// Commits. A commit that gets no answer is never repeated, since it may have taken place.
    pub async fn commit(mut self) -> Result<()> {
        self.reserve_memory().await?;
        self.0.end("COMMIT").await
    }

    /// Grows a sandbox's reservation to the size of its database. If the quota has no room for
    /// that, this rolls back and returns [`Error::Full`].
    pub async fn reserve_memory(&mut self) -> Result<()> {
        if let Some(reservation) = self.0.source.reservation().cloned() {
            let needed = self.sqlite_size().await?;
            if let Err(exceeded) = reservation.resize(needed) {
                let size = self.roll_back_and_shrink(needed).await?;
                reservation.resize(size).map_err(Error::Full)?;
                return Err(Error::Full(exceeded));
            }
        }
        Ok(())
    }

    /// Rolls back a write that had grown a database in memory to `grown_size`, and frees the memory
    /// that it took. Returns the size that is left.
    async fn roll_back_and_shrink(&mut self, grown_size: usize) -> Result<usize> {
        self.0.end("ROLLBACK").await?;
        let size = self.sqlite_size().await?;
        if grown_size.saturating_sub(size) > COMPACT_BYTES {
            sqlite::compact(self.0.connection()?.sqlite()?).await?;
        }
        Ok(size)
    }

    async fn sqlite_size(&mut self) -> Result<usize> {
        Ok(self.number(sql!("PRAGMA page_count")).await? as usize * PAGE_BYTES)
    }

    /// Inserts the rows, with up to [`BATCH`] of them in each statement. A large change would otherwise
    /// hold the lock for a round trip for each row.
    pub(in crate::store) async fn insert<R: IntoIterator<Item = Arg>>(
        &mut self,
        table: &'static str,
        columns: Sql,
        rows: Vec<R>,
    ) -> Result<()> {
        let into = sql!("INSERT INTO ").push(table).push(" (").append(columns).push(") VALUES ");
        let mut rows = rows.into_iter();
        while rows.len() > 0 {
            let values = Sql::join(rows.by_ref().take(BATCH).map(Sql::row), ", ");
            self.execute(into.clone().append(values)).await?;
        }
        Ok(())
    }

    /// Runs a `COPY … FROM STDIN` on Postgres, with `rows` in its text format.
    pub(in crate::store) async fn copy_in(&mut self, statement: Sql, rows: &[u8]) -> Result<()> {
        self.0.run_copy(statement, rows).await
    }
}

/// Begins a transaction that excludes every other process's writes, and counts it in
/// `instance.revision`.
async fn lock_database(source: &ConnectionSource, workload: Workload) -> Result<Session> {
    let mut session = Session::new(source).await?;
    // All of this is one round trip.
    let mut statement = sql!("BEGIN IMMEDIATE; ");
    if session.dialect == Dialect::Postgres {
        statement = sql!("BEGIN ISOLATION LEVEL READ COMMITTED; ").push(match workload {
            // Postgres keeps the plans that it made while a table was empty, and would then scan the
            // table once for each member of a large change. Only bulk work reads whole tables.
            Workload::Request => "SET LOCAL enable_seqscan = off; ",
            Workload::Bulk => SET_BULK_TIMEOUT,
        });
        statement = statement.push("LOCK TABLE instance IN EXCLUSIVE MODE; ");
    }
    session.begin(statement.push("UPDATE instance SET revision = revision + 1"), workload).await?;
    Ok(session)
}

impl Deref for Transaction {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.0
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Session {
        &mut self.0
    }
}
