//! Snapshots. A seed is stored once, as a whole SQLite database, so that a new sandbox or a reset
//! only has to copy it.

pub mod restore;

use futures_util::TryStreamExt;
use sqlx::sqlite::{SqliteConnection, SqliteOwnedBuf, SqliteRow};
use sqlx::{Executor, Row};

use crate::base::blocking;
use crate::store::db::connection::{Connection, Driver};
use crate::store::db::sql::{Dialect, sql};
use crate::store::db::sqlite;
use crate::store::error::Result;
use crate::store::queries::instance::TABLES;

/// A directory that a database can be reset to.
pub struct Snapshot {
    /// The serialized SQLite database.
    database: Vec<u8>,
    /// Each of [`TABLES`] in the text format of COPY. This is empty unless it is for Postgres.
    tables: Vec<String>,
}

impl Snapshot {
    /// Copies the connection's database, in the forms that a `dialect` database needs.
    pub(super) async fn of(connection: &mut SqliteConnection, dialect: Dialect) -> Result<Self> {
        let mut tables = Vec::new();
        if dialect == Dialect::Postgres {
            for table in TABLES {
                tables.push(copy_text(connection, table).await?);
            }
        }
        Ok(Self { database: connection.serialize(None).await?.to_vec(), tables })
    }

    /// Returns the size of the SQLite database in bytes.
    pub fn size(&self) -> usize {
        self.database.len()
    }

    /// Opens a copy of the snapshot as a database in memory.
    pub(super) async fn open(&self) -> Result<Connection> {
        Ok(Connection::new(Driver::Sqlite(sqlite::open_serialized(self.to_buffer()?).await?)))
    }

    fn to_buffer(&self) -> Result<SqliteOwnedBuf> {
        Ok(blocking::run_if_large(self.size(), || SqliteOwnedBuf::try_from(&*self.database))?)
    }
}

/// Returns the rows of a table in the text format of Postgres's COPY.
async fn copy_text(connection: &mut SqliteConnection, table: &'static str) -> Result<String> {
    let (select, _) = sql!("SELECT * FROM ").push(table).into_parts(Dialect::Sqlite);
    let mut rows = connection.fetch(sqlx::query(select));
    let mut text = String::new();
    while let Some(row) = rows.try_next().await? {
        write_row(&row, &mut text)?;
    }
    Ok(text)
}

fn write_row(row: &SqliteRow, text: &mut String) -> sqlx::Result<()> {
    for column in 0..row.len() {
        match row.try_get_unchecked::<Option<&str>, _>(column)? {
            None => text.push_str("\\N"),
            Some(value) => write_escaped(value, text),
        }
        text.push(if column + 1 < row.len() { '\t' } else { '\n' });
    }
    Ok(())
}

fn write_escaped(value: &str, text: &mut String) {
    for c in value.chars() {
        match c {
            '\\' => text.push_str("\\\\"),
            '\t' => text.push_str("\\t"),
            '\n' => text.push_str("\\n"),
            '\r' => text.push_str("\\r"),
            _ => text.push(c),
        }
    }
}
