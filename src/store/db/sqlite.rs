//! Connecting to SQLite.

use std::path::Path;
use std::time::{Duration, Instant};

use sqlx::sqlite::{
    SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteOwnedBuf, SqliteSynchronous,
};
use sqlx::{ConnectOptions, Executor};

use super::timeouts::STATEMENT_TIMEOUT;
use crate::store::error::{Error, Result};

/// SQLite's default page size.
pub const PAGE_BYTES: usize = 4096;

/// Returns the options of a database in memory that belongs to one connection.
pub fn in_memory() -> SqliteConnectOptions {
    common().vfs("memdb").filename("private")
}

/// Returns the options of a database file. A commit is in the write-ahead log before it is
/// acknowledged, so it survives a killed process.
pub fn in_file(path: &Path) -> SqliteConnectOptions {
    common()
        .filename(path)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Normal)
        // A create writes about 28 pages, so the default of 1,000 would sync the disk twice for every
        // 40 of them. The price is that a power cut can lose more.
        .pragma("wal_autocheckpoint", "4096")
        // Without a limit, the log would stay as large as the largest import. It is above the size at
        // a checkpoint, so that ordinary writes reuse the file instead of growing it again.
        .pragma("journal_size_limit", "25165824")
}

fn common() -> SqliteConnectOptions {
    SqliteConnectOptions::new()
        .create_if_missing(true)
        .busy_timeout(STATEMENT_TIMEOUT)
        .pragma("temp_store", "MEMORY")
        .disable_statement_logging()
}

/// Connects, and retries while the file is busy. When two processes switch a new file to WAL mode
/// at once, SQLite refuses one of them without applying the busy timeout.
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

/// Opens a serialized database in memory.
pub async fn open_serialized(database: SqliteOwnedBuf) -> Result<SqliteConnection> {
    let mut connection = connect(&in_memory()).await?;
    connection.deserialize(None, database, false).await?;
    // The pages are in memory anyway, so a cache of 512 KiB is enough.
    connection.execute("PRAGMA cache_size = -512").await?;
    Ok(connection)
}

/// Replaces a database in memory with a copy of itself. This frees the memory that a rolled-back
/// write took, which SQLite would otherwise keep.
pub async fn compact(connection: &mut SqliteConnection) -> Result<()> {
    *connection = open_serialized(connection.serialize(None).await?).await?;
    Ok(())
}
