//! Statements on a leased connection.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, SemaphorePermit};

use super::connection::{Connection, ConnectionState};
use super::id_lists::IdLists;
use super::source::{ConnectionSource, Lease};
use super::sql::{Dialect, Row, Sql, sql};
use super::timeouts::{SET_BULK_TIMEOUT, STATEMENT_TIMEOUT, Workload};
use super::write_lock::WriteGuard;
use crate::store::error::{Error, Result};

/// A connection on which statements run one by one. `queries/` adds a method for each read.
///
/// Dropping a session rolls back its open transaction, if it has one. So does a statement that
/// fails, after which the session can no longer be used.
pub struct Session {
    pub(in crate::store) dialect: Dialect,
    pub(super) source: ConnectionSource,
    /// `None` once a statement has failed, or while a shared connection is not in use.
    lease: Option<Lease>,
    workload: Workload,
    /// True until the first statement is sent.
    is_fresh: bool,
    /// A writer's lock is kept here, so that [`Drop`] can hold it until its `ROLLBACK` has run. If
    /// the connection is closed instead, the next writer waits on the database's own lock.
    pub(super) write_guard: Option<WriteGuard>,
    /// Only a consistent read may use the lists, since it alone sees one committed state.
    pub(super) id_lists: Option<Arc<IdLists>>,
    /// The results of the statements that [`Self::slice_of_ids`] has run.
    pub(super) results: HashMap<Sql, Vec<i64>>,
    /// True if it holds the connection only while a statement runs.
    shares_connection: bool,
    pub(in crate::store) turn: Option<Turn>,
}

/// A slow read's place among the few that may run at once, in its store and in the process.
pub(in crate::store) type Turn = (OwnedSemaphorePermit, SemaphorePermit<'static>);

pub(super) type ReadRow<T> = fn(&mut Row) -> Result<T>;

impl Session {
    /// Starts a session in which each statement is a transaction of its own.
    pub(in crate::store) async fn new(source: &ConnectionSource) -> Result<Self> {
        Ok(Self {
            dialect: source.dialect(),
            lease: Some(source.lease().await?),
            source: source.clone(),
            workload: Workload::Request,
            is_fresh: true,
            write_guard: None,
            id_lists: None,
            results: HashMap::new(),
            shares_connection: false,
            turn: None,
        })
    }

    /// Starts a session in which all statements see the same state.
    pub(in crate::store) async fn consistent(
        source: &ConnectionSource,
        workload: Workload,
        id_lists: &Arc<IdLists>,
    ) -> Result<Self> {
        let mut session = Self::new(source).await?;
        let begin = match (session.dialect, workload) {
            (Dialect::Sqlite, _) => sql!("BEGIN"),
            (Dialect::Postgres, Workload::Request) => sql!("BEGIN ISOLATION LEVEL REPEATABLE READ"),
            (Dialect::Postgres, Workload::Bulk) => {
                sql!("BEGIN ISOLATION LEVEL REPEATABLE READ; ").push(SET_BULK_TIMEOUT)
            }
        };
        session.begin(begin, workload).await?;
        session.id_lists = Some(id_lists.clone());
        Ok(session)
    }

    /// Starts a session that lets other reads use the connection between its statements. They all see
    /// the same state if nobody can write without `write_guard`, as in a database in memory.
    pub(in crate::store) async fn sharing(
        source: &ConnectionSource,
        write_guard: WriteGuard,
        id_lists: &Arc<IdLists>,
    ) -> Result<Self> {
        let mut session = Self::new(source).await?;
        session.lease = None;
        session.shares_connection = true;
        session.write_guard = Some(write_guard);
        session.id_lists = Some(id_lists.clone());
        Ok(session)
    }

    /// Begins a transaction with `statement`.
    pub(super) async fn begin(&mut self, statement: Sql, workload: Workload) -> Result<()> {
        self.workload = workload;
        self.run(statement, ConnectionState::InTransaction).await.map(drop)
    }

    /// Ends the transaction with a `COMMIT` or a `ROLLBACK`.
    pub(super) async fn end(&mut self, statement: &'static str) -> Result<()> {
        self.run(sql!(statement), ConnectionState::Idle).await.map(drop)
    }

    pub(in crate::store) fn connection(&mut self) -> Result<&mut Connection> {
        let lost = || Error::Disconnected("the connection was lost before the commit".into());
        self.lease.as_deref_mut().ok_or_else(lost)
    }

    /// Runs a statement that leaves the connection in `state`.
    async fn run(&mut self, statement: Sql, state: ConnectionState) -> Result<Vec<Row>> {
        if std::mem::take(&mut self.is_fresh) && self.dialect == Dialect::Postgres {
            match self.run_once(statement.clone(), state).await {
                // The connection died in the pool. The first statement commits nothing, so it is
                // safe to send again.
                Err(Error::Disconnected(_)) => self.lease = Some(self.source.lease().await?),
                outcome => return outcome,
            }
        }
        self.run_once(statement, state).await
    }

    async fn run_once(&mut self, statement: Sql, state: ConnectionState) -> Result<Vec<Row>> {
        let timeout = self.workload.timeout();
        self.guarded(state, async |connection| connection.run(statement, timeout).await).await
    }

    /// Runs `work`, which leaves the connection in `state`. If it fails, the connection is
    /// discarded. If it is cancelled, the state stays unknown, and [`Drop`] discards it.
    pub(in crate::store) async fn guarded<T>(
        &mut self,
        state: ConnectionState,
        work: impl AsyncFnOnce(&mut Connection) -> Result<T>,
    ) -> Result<T> {
        let connection = self.connection()?;
        connection.state = ConnectionState::Unknown;
        let outcome = work(connection).await;
        match &outcome {
            Ok(_) => connection.state = state,
            Err(error) => self.discard(Some(error)),
        }
        outcome
    }

    fn discard(&mut self, cause: Option<&Error>) {
        if let Some(lease) = self.lease.take() {
            self.source.discard(lease, cause);
        }
    }

    /// Runs a `COPY … FROM STDIN` in the open transaction.
    pub(super) async fn run_copy(&mut self, statement: Sql, rows: &[u8]) -> Result<()> {
        let timeout = self.workload.timeout();
        let copy = async |it: &mut Connection| it.copy_in(statement, rows, timeout).await;
        self.guarded(ConnectionState::InTransaction, copy).await
    }

    async fn rows(&mut self, statement: Sql) -> Result<Vec<Row>> {
        if self.shares_connection {
            self.lease = Some(self.source.lease().await?);
        }
        let state = self.connection()?.state;
        let rows = self.run(statement, state).await;
        if self.shares_connection {
            self.lease = None;
        }
        rows
    }

    pub(in crate::store) async fn execute(&mut self, statement: Sql) -> Result<()> {
        self.rows(statement).await.map(drop)
    }

    pub(in crate::store) async fn all<T>(
        &mut self,
        statement: Sql,
        read: ReadRow<T>,
    ) -> Result<Vec<T>> {
        self.rows(statement).await?.iter_mut().map(read).collect()
    }

    pub(in crate::store) async fn optional<T>(
        &mut self,
        statement: Sql,
        read: ReadRow<T>,
    ) -> Result<Option<T>> {
        self.rows(statement).await?.first_mut().map(read).transpose()
    }

    pub(in crate::store) async fn one<T>(&mut self, statement: Sql, read: ReadRow<T>) -> Result<T> {
        let row = self.optional(statement, read).await?;
        row.ok_or_else(|| Error::Failed("a row is missing".into()))
    }

    pub(in crate::store) async fn numbers(&mut self, statement: Sql) -> Result<Vec<i64>> {
        self.all(statement, |row| row.take()).await
    }

    pub(in crate::store) async fn number(&mut self, statement: Sql) -> Result<i64> {
        self.one(statement, |row| row.take()).await
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let Some(mut lease) = self.lease.take() else { return };
        match (lease.state, tokio::runtime::Handle::try_current()) {
            (ConnectionState::Idle, _) => {}
            (ConnectionState::InTransaction, Ok(runtime)) => {
                let source = self.source.clone();
                let write_guard = self.write_guard.take();
                runtime.spawn(async move {
                    match lease.run(sql!("ROLLBACK"), STATEMENT_TIMEOUT).await {
                        Ok(_) => lease.state = ConnectionState::Idle,
                        Err(error) => source.discard(lease, Some(&error)),
                    }
                    drop(write_guard);
                });
            }
            _ => self.source.discard(lease, None),
        }
    }
}
