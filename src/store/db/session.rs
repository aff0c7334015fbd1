//! A leased connection. Round trips are the main cost, so statements that write are queued, and
//! travel with the next read or with the commit.

use std::time::Duration;

use super::shared_commit::{Failure, SAVEPOINT, SharedCommit};
use super::source::{Connections, Leased};
use super::sql::{Dialect, Row, Sql, sql};
use super::timeouts::{BULK_TIMEOUT, STATEMENT_TIMEOUT, queue_within};
use super::write_lock::{Turn, WriteLock};
use crate::store::error::{Error, Result};

/// SQLite's default.
const PAGE_BYTES: usize = 4096;

pub struct Session {
    pub(in crate::store) dialect: Dialect,
    pub(in crate::store) queued: Vec<Sql>,
    /// Its table, if the statement that was queued last only inserts given values.
    pub(in crate::store) last_insert: Option<&'static str>,
    pool: Connections,
    /// `None` once it is lost.
    connection: Option<Leased>,
    /// The earlier writers whose transaction this one has joined.
    shared: Option<SharedCommit>,
    turn: Option<Turn>,
    /// Set if later writers may share this commit.
    shares_through: Option<WriteLock>,
    in_transaction: bool,
    /// Nothing has been sent yet, so that another connection would do as well.
    is_fresh: bool,
    has_written: bool,
    patience: Duration,
}

impl Session {
    /// Each statement is a transaction of its own.
    pub(in crate::store) async fn read(pool: &Connections) -> Result<Self> {
        Ok(Self::on(pool, pool.lease().await?, None))
    }

    pub(in crate::store) async fn snapshot(pool: &Connections, patience: Duration) -> Result<Self> {
        let mut session = Self::read(pool).await?;
        let begin = session.begin("BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ", patience);
        session.queue(begin);
        Ok(session)
    }

    /// Joins the transaction that earlier writers have left open, or begins one that later ones may.
    pub(in crate::store) async fn write_shared(
        pool: &Connections,
        turns: &WriteLock,
    ) -> Result<Self> {
        let mut session = Self::in_turn(pool, turns).await?;
        session.shares_through = Some(turns.clone());
        if session.shared.is_none() {
            session.begin_writing(STATEMENT_TIMEOUT);
        }
        Ok(session)
    }

    pub(in crate::store) async fn write_alone(
        pool: &Connections,
        turns: &WriteLock,
        patience: Duration,
    ) -> Result<Self> {
        let mut session = Self::alone(pool, turns).await?;
        session.begin_writing(patience);
        Ok(session)
    }

    /// Has the turn, and no transaction.
    pub(in crate::store) async fn alone(pool: &Connections, turns: &WriteLock) -> Result<Self> {
        let mut session = Self::in_turn(pool, turns).await?;
        if session.shared.is_some() {
            session.commit_now().await?;
        }
        Ok(session)
    }

    /// For what no statement can do. The session is of no use afterwards, but keeps the turn.
    pub(in crate::store) fn take_connection(&mut self) -> Result<Leased> {
        self.connection.take().ok_or_else(lost)
    }

    /// `statement` is a `COPY … FROM STDIN`, in a transaction of this session's own.
    pub(in crate::store) async fn copy_in(&mut self, statement: Sql, rows: &[u8]) -> Result<()> {
        self.send(None).await?;
        let mut connection = self.take_connection()?;
        match connection.copy_in(statement, rows, self.patience).await {
            Ok(()) => self.connection = Some(connection),
            Err(error) => {
                self.pool.discard(connection, &error);
                return Err(error);
            }
        }
        Ok(())
    }

    async fn in_turn(pool: &Connections, turns: &WriteLock) -> Result<Self> {
        let mut turn = queue_within(pool.patience(), "the turn to write", turns.take()).await?;
        let mut session = match turn.take() {
            Some((connection, shared)) => Self::on(pool, connection, Some(shared)),
            None => Self::on(pool, pool.lease().await?, None),
        };
        session.turn = Some(turn);
        Ok(session)
    }

    fn on(pool: &Connections, connection: Leased, shared: Option<SharedCommit>) -> Self {
        Self {
            dialect: pool.dialect(),
            queued: Vec::new(),
            last_insert: None,
            pool: pool.clone(),
            connection: Some(connection),
            in_transaction: shared.is_some(),
            is_fresh: shared.is_none(),
            shared,
            turn: None,
            shares_through: None,
            has_written: false,
            patience: STATEMENT_TIMEOUT,
        }
    }

    fn begin(
        &mut self,
        on_sqlite: &'static str,
        on_postgres: &'static str,
        patience: Duration,
    ) -> Sql {
        (self.in_transaction, self.patience) = (true, patience);
        match self.dialect {
            Dialect::Postgres if patience == BULK_TIMEOUT => {
                sql!(on_postgres).push("; SET LOCAL statement_timeout = '300s'")
            }
            dialect => sql!(dialect.pick(on_sqlite, on_postgres)),
        }
    }

    fn begin_writing(&mut self, patience: Duration) {
        let begin = self.begin("BEGIN IMMEDIATE", "BEGIN ISOLATION LEVEL READ COMMITTED", patience);
        let savepoint = self.shares_through.as_ref().map(|_| sql!(SAVEPOINT));
        match self.dialect {
            Dialect::Sqlite => self.queued.extend([begin].into_iter().chain(savepoint)),
            Dialect::Postgres => {
                // A constraint that somebody has deferred would fail the commit, and so all writers.
                let lock =
                    sql!("LOCK TABLE instance IN EXCLUSIVE MODE; SET CONSTRAINTS ALL IMMEDIATE");
                self.queue(Sql::join([begin, lock].into_iter().chain(savepoint), "; "));
            }
        }
    }

    /// Returns once the transaction is committed, by this session or by one that shares it.
    pub async fn commit(mut self) -> Result<()> {
        // Only a transaction that has begun can be left to others.
        let turns = self.shares_through.take().filter(|turns| turns.are_wanted() && !self.is_fresh);
        if turns.is_none() && self.shared.is_none() {
            return self.commit_now().await;
        }
        let (statements, dialect) = (std::mem::take(&mut self.queued), self.dialect);
        let mut ticket = self.shared.get_or_insert_default().finish(statements, dialect);
        self.has_written = false;
        if let Some(turns) = turns {
            self.hand_over();
            let mut turn = tokio::select! {
                biased;
                outcome = &mut ticket => return outcome.unwrap_or_else(|_| Err(lost())),
                turn = turns.take() => turn,
            };
            if let Ok(outcome) = ticket.try_recv() {
                return outcome;
            }
            (self.connection, self.shared) = turn.take().unzip();
            self.turn = Some(turn);
        }
        let _ = self.commit_now().await;
        ticket.try_recv().unwrap_or_else(|_| Err(lost()))
    }

    async fn commit_now(&mut self) -> Result<()> {
        // Nobody can know whether a commit that got no answer took place, so it is never repeated.
        if self.is_fresh && self.dialect == Dialect::Postgres {
            self.send(None).await?;
        }
        if let Some(reservation) = self.pool.reservation().cloned() {
            let pages = self
                .rows(sql!("PRAGMA page_count"))
                .await?
                .first_mut()
                .map(Row::take::<i64>)
                .transpose()?;
            reservation
                .resize(pages.unwrap_or_default() as usize * PAGE_BYTES)
                .map_err(Error::Full)?;
        }
        let outcome = self.rows(sql!("COMMIT")).await.map(drop);
        self.shared.take().into_iter().for_each(|shared| shared.announce(&outcome));
        if let (Ok(()), Some(connection)) = (&outcome, &mut self.connection) {
            (self.in_transaction, connection.settled) = (false, true);
        }
        outcome
    }

    /// Leaves the open transaction to the next writer.
    fn hand_over(&mut self) {
        if let Some(mut turn) = self.turn.take() {
            *turn = self.connection.take().zip(self.shared.take());
        }
    }

    /// Every statement that writes goes through here.
    pub(in crate::store) fn queue(&mut self, statement: Sql) {
        self.queued.push(statement);
        self.last_insert = None;
    }

    pub(in crate::store) async fn rows(&mut self, statement: Sql) -> Result<Vec<Row>> {
        self.send(Some(statement)).await
    }

    pub(in crate::store) async fn send(&mut self, last: Option<Sql>) -> Result<Vec<Row>> {
        self.has_written |= !self.queued.is_empty();
        let statements: Vec<Sql> = self.queued.drain(..).chain(last).collect();
        if std::mem::take(&mut self.is_fresh) && self.dialect == Dialect::Postgres {
            match self.run(statements.clone()).await {
                // The connection died in the pool, and nothing of ours has taken effect.
                Err(Error::Disconnected(_)) => self.connection = Some(self.pool.lease().await?),
                outcome => return outcome,
            }
        }
        self.run(statements).await
    }

    async fn run(&mut self, statements: Vec<Sql>) -> Result<Vec<Row>> {
        let mut connection = self.connection.take().ok_or_else(lost)?;
        connection.settled = false;
        let outcome = match &mut self.shared {
            Some(shared) => shared.run(&mut connection, statements, self.patience).await,
            None => connection
                .run(statements, self.patience)
                .await
                .map_err(|stopped| Failure::Whole(stopped.error)),
        };
        match outcome {
            Ok(rows) => {
                connection.settled = !self.in_transaction;
                self.connection = Some(connection);
                Ok(rows)
            }
            Err(Failure::Own(error)) => {
                self.connection = Some(connection);
                Err(error)
            }
            Err(Failure::Whole(error)) => {
                self.pool.discard(connection, &error);
                self.shared
                    .take()
                    .into_iter()
                    .for_each(|shared| shared.announce(&Err(error.clone())));
                Err(error)
            }
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // If every earlier writer has failed, nobody would come back to commit.
        if let Some(shared) = self.shared.as_mut().filter(|shared| shared.has_writers()) {
            if self.has_written {
                shared.give_up();
            }
            self.hand_over();
        } else if let Some(mut connection) =
            self.connection.take().filter(|connection| !connection.settled)
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let turn = self.turn.take();
            runtime.spawn(async move {
                connection.settled =
                    connection.run(vec![sql!("ROLLBACK")], STATEMENT_TIMEOUT).await.is_ok();
                drop((connection, turn));
            });
        }
    }
}

fn lost() -> Error {
    Error::Disconnected("the connection was lost before the commit".into())
}
