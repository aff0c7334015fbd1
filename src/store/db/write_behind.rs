//! Sending SQLite's write-ahead log to the disk while writes go on. A checkpoint must sync the log
//! first, with the writer stopped, and so finds most of that done. Durability does not rest on it.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use tokio::sync::mpsc;

/// This many creates put about 2 MiB in the log.
const WRITES_BETWEEN_SYNCS: usize = 32;

/// Its task ends when this is dropped.
pub struct WriteBehind {
    writes: AtomicUsize,
    due: mpsc::Sender<()>,
}

impl WriteBehind {
    /// Only on Linux, which reports a fault of the disk to everyone who has the file open.
    /// Elsewhere our sync might take the report that SQLite needs.
    pub fn start(database: &Path) -> Option<Self> {
        if !cfg!(target_os = "linux") {
            return None;
        }
        let ((due, mut asked), database) = (mpsc::channel(1), database.to_owned());
        tokio::spawn(async move {
            while asked.recv().await.is_some() {
                let database = database.clone();
                // Whatever fails here is left for the checkpoint to do, or to report.
                let _ = tokio::task::spawn_blocking(move || sync_log(&database)).await;
            }
        });
        Some(Self { writes: AtomicUsize::new(1), due })
    }

    pub fn count_write(&self) {
        if self.writes.fetch_add(1, Relaxed).is_multiple_of(WRITES_BETWEEN_SYNCS) {
            let _ = self.due.try_send(());
        }
    }
}

/// Only the log may be opened here: closing the database or its `-shm` would drop SQLite's locks.
fn sync_log(database: &Path) -> io::Result<()> {
    // SQLite follows links, and puts the log beside the file itself.
    let mut log = database.canonicalize()?.into_os_string();
    log.push("-wal");
    File::open(log)?.sync_data()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::super::sqlite;
    use super::*;

    #[tokio::test]
    async fn the_log_is_found_where_sqlite_puts_it_also_through_a_link() {
        let directory = tempfile::tempdir().unwrap();
        let [file, link] = ["file.db", "link.db"].map(|name| directory.path().join(name));
        File::create(&file).unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        assert_eq!(sync_log(&link).unwrap_err().kind(), io::ErrorKind::NotFound);

        let mut connection = sqlite::connect(&sqlite::in_file(&link)).await.unwrap();
        sqlx::raw_sql("CREATE TABLE t (a)").execute(&mut connection).await.unwrap();
        sync_log(&link).unwrap();
        sync_log(&file).unwrap();
    }
}
