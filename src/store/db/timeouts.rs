//! How long we wait for the database.

use std::time::Duration;

use crate::store::error::{Error, Result};

/// The timeout of a statement. It includes any wait for a lock that another process holds.
pub const STATEMENT_TIMEOUT: Duration = Duration::from_secs(8);
/// The timeout of a statement in an import, an export, a reset or a migration.
pub const BULK_TIMEOUT: Duration = Duration::from_secs(300);
/// Makes Postgres apply [`BULK_TIMEOUT`] to the rest of a transaction.
pub const SET_BULK_TIMEOUT: &str = "SET LOCAL statement_timeout = '300s'; ";
/// How long a slow read waits for those before it.
pub const TURN_TIMEOUT: Duration = Duration::from_secs(60);
/// How long Postgres may take to accept a connection.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// Postgres times a statement out by itself. We wait this much longer, for its error to arrive.
pub const GRACE: Duration = Duration::from_secs(1);

/// How much a transaction does, which decides its timeout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workload {
    /// The transaction serves an ordinary request.
    Request,
    /// The transaction reads or replaces the whole directory.
    Bulk,
}

impl Workload {
    pub fn timeout(self) -> Duration {
        match self {
            Self::Request => STATEMENT_TIMEOUT,
            Self::Bulk => BULK_TIMEOUT,
        }
    }
}

/// Waits for an answer from Postgres. If none comes in time, the connection counts as dead.
pub async fn with_timeout<T>(limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    let late = |_| Error::Disconnected(format!("no answer within {} seconds", limit.as_secs()));
    tokio::time::timeout(limit, work).await.map_err(late)?
}
