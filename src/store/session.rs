//! A leased connection. Round trips are the main cost, so statements that write are queued, and
//! travel with the next read or with the commit.

use std::time::Duration;

use deadpool::managed::{Object, Pool, PoolError};

use super::connection::{Connector, PATIENCE, within};
use super::error::{Error, Result};
use super::shared_commit::{SharedCommit, Ticket};
use super::sql::{Dialect, Row, Sql, sql};

const BULK_PATIENCE: Duration = Duration::from_secs(300);

/// What dropping the session has to undo.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Nothing,
    Transaction,
    /// It joined the transaction of earlier writers, and has sent no write of its own yet.
    Joined,
    Savepoint,
}

pub struct Session {
    pub(super) dialect: Dialect,
    /// `None` once a statement has failed.
    connection: Option<Object<Connector>>,
    pub(super) queued: Vec<Sql>,
    scope: Scope,
    /// The pool, if the writers that wait on it may share this commit.
    shares_with: Option<Pool<Connector>>,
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
        let connection = match dialect {
            Dialect::Sqlite => lease.await?,
            Dialect::Postgres => within(PATIENCE, lease).await?,
        };
        let (connection, queued, scope) = (Some(connection), Vec::new(), Scope::Nothing);
        Ok(Self { dialect, connection, queued, scope, shares_with: None, patience: PATIENCE })
    }

    /// For work on the whole directory, where one statement can take long.
    pub fn in_bulk(mut self) -> Self {
        self.patience = BULK_PATIENCE;
        self
    }

    pub(super) fn begin(&mut self, statement: &'static str, shares_with: Option<&Pool<Connector>>) {
        self.shares_with = shares_with.cloned();
        if self.connection.as_ref().is_some_and(|connection| connection.shared.is_some()) {
            self.scope = Scope::Joined;
        } else {
            self.scope = Scope::Transaction;
            self.queue(sql!(statement));
        }
    }

    /// Returns once the transaction is committed, by this session or by one that shares it.
    pub async fn commit(mut self) -> Result<()> {
        if self.scope == Scope::Savepoint {
            self.queued.insert(0, sql!("RELEASE SAVEPOINT own"));
        }
        self.scope = Scope::Nothing;
        if let Some(pool) = self.shares_with.take().filter(|pool| pool.status().waiting > 0)
            && let Some(mut connection) = self.connection.take()
        {
            let ticket =
                connection.shared.get_or_insert_with(SharedCommit::new).add(&mut self.queued);
            connection.settled = true;
            drop(connection);
            match wait_for_commit(ticket, &pool).await? {
                Some(connection) => self.connection = Some(connection),
                None => return Ok(()),
            }
        }
        self.rows(sql!("COMMIT")).await?;
        let shared = self.connection.as_mut().and_then(|connection| connection.shared.take());
        shared.into_iter().for_each(|shared| shared.announce(Ok(())));
        Ok(())
    }

    /// Every statement that writes goes through here.
    pub(super) fn queue(&mut self, statement: Sql) {
        self.queued.push(statement);
    }

    pub(super) async fn rows(&mut self, statement: Sql) -> Result<Vec<Row>> {
        self.send(Some(statement)).await
    }

    pub(super) async fn send(&mut self, last: Option<Sql>) -> Result<Vec<Row>> {
        let failed = || Error::Failed("an earlier statement failed".into());
        let mut connection = self.connection.take().ok_or_else(failed)?;
        let mut statements =
            connection.shared.as_mut().map(SharedCommit::take_unsent).unwrap_or_default();
        if self.scope == Scope::Joined && !self.queued.is_empty() {
            self.scope = Scope::Savepoint;
            statements.push(sql!("SAVEPOINT own"));
        }
        statements.extend(self.queued.drain(..).chain(last));
        connection.settled = false;
        match connection.run(statements, self.patience).await {
            Ok(rows) => {
                connection.settled = self.scope != Scope::Transaction;
                self.connection = Some(connection);
                Ok(rows)
            }
            Err(error) => {
                // Closing is the one sure way to end its transaction, whatever went wrong.
                let shared = Object::take(connection).shared;
                shared.into_iter().for_each(|shared| shared.announce(Err(error.clone())));
                Err(error)
            }
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let Some(mut connection) = self.connection.take() else { return };
        if let (Scope::Savepoint, Some(shared)) = (self.scope, &mut connection.shared) {
            shared.add(&mut vec![sql!("ROLLBACK TO SAVEPOINT own; RELEASE SAVEPOINT own")]);
        } else if !connection.settled
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            runtime.spawn(async move {
                connection.settled = connection.run(vec![sql!("ROLLBACK")], PATIENCE).await.is_ok();
            });
        }
    }
}

/// Gives the connection if it falls to this writer to commit, or `None` if another has done so.
async fn wait_for_commit(
    mut ticket: Ticket,
    pool: &Pool<Connector>,
) -> Result<Option<Object<Connector>>> {
    let lease = tokio::select! {
        biased;
        _ = ticket.changed() => None,
        lease = pool.get() => lease.ok(),
    };
    let (is_open, outcome) = (ticket.has_changed().is_ok(), ticket.borrow().clone());
    match (outcome, lease) {
        (Some(outcome), _) => outcome.map(|()| None),
        (None, Some(connection)) if is_open => Ok(Some(connection)),
        (None, _) => Err(Error::Unavailable("the connection was lost before the commit".into())),
    }
}
