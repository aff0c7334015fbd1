//! Connecting to SQLite.

use std::path::Path;
use std::time::{Duration, Instant};

use sqlx::ConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteSynchronous};

use super::timeouts::STATEMENT_TIMEOUT;
use crate::store::error::{Error, Result};

/// For a database in memory, whose pages are at hand anyway. In KiB.
pub const SMALL_CACHE: &str = "PRAGMA cache_size = -512";

/// It belongs to the one connection.
pub fn in_memory() -> SqliteConnectOptions {
    common().vfs("memdb").filename("private")
}

/// A commit is in the log before it is acknowledged, so it survives a killed process.
pub fn in_file(path: &Path) -> SqliteConnectOptions {
    common()
        .filename(path)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Normal)
        // Each checkpoint stops the writer for two syncs, so make them rarer: at 64 MiB.
        .pragma("wal_autocheckpoint", "16384")
        .pragma("journal_size_limit", "83886080")
}

fn common() -> SqliteConnectOptions {
    SqliteConnectOptions::new()
        .create_if_missing(true)
        .busy_timeout(STATEMENT_TIMEOUT)
        .pragma("temp_store", "MEMORY")
        .disable_statement_logging()
}

/// When two processes switch a new file to WAL at once, one is told "busy" without any waiting.
pub async fn connect(options: &SqliteConnectOptions) -> Result<SqliteConnection> {
    let deadline = Instant::now() + STATEMENT_TIMEOUT;
    loop {
        match options.connect().await.map_err(Error::from) {
            Err(Error::Busy(_)) if Instant::now() < deadline => {
                tokio::time::sleep(Duration::from_millis(5)).await
            }
            outcome => return outcome,
        }
    }
}
