//! How long we wait for the database.

use std::time::Duration;

use crate::store::error::{Error, Result};

/// For a connection from the pool, for the turn to write, and for each statement.
pub const STATEMENT_TIMEOUT: Duration = Duration::from_secs(8);
/// For work on the whole directory, where one statement can take long.
pub const BULK_TIMEOUT: Duration = Duration::from_secs(300);
/// For Postgres to accept a connection.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// Postgres ends a statement itself, and its word of that needs time to arrive.
pub const GRACE: Duration = Duration::from_secs(1);

/// For an answer from the server, whose silence means that the connection is dead.
pub async fn answer_within<T>(limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    let late = |_| Error::Disconnected(format!("no answer within {} seconds", limit.as_secs()));
    tokio::time::timeout(limit, work).await.map_err(late)?
}

/// For something that other requests hold.
pub async fn queue_within<T>(
    limit: Duration,
    what: &str,
    wait: impl Future<Output = T>,
) -> Result<T> {
    let late = |_| Error::Busy(format!("waited {} seconds for {what}", limit.as_secs()));
    tokio::time::timeout(limit, wait).await.map_err(late)
}
