//! A directory that is prepared once, as a whole SQLite database, so that going back to it is a copy.

pub mod restore;
pub mod stash;

use futures_util::TryStreamExt;
use sqlx::sqlite::{SqliteConnection, SqliteOwnedBuf, SqliteRow};
use sqlx::{Executor, Row};

use crate::base::blocking;
use crate::store::db::connection::{Connection, Driver};
use crate::store::db::sql::{Dialect, sql};
use crate::store::db::sqlite;
use crate::store::error::Result;
use crate::store::queries::instance::TABLES;
use crate::store::snapshot::stash::Stash;

/// What an image is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SnapshotUse {
    /// It stays in memory.
    Sandbox,
    Sqlite,
    Postgres,
}

pub struct Snapshot {
    database: Stash,
    /// For Postgres: each of [`TABLES`] in the text format of COPY.
    pub(in crate::store) tables: Vec<Stash>,
}

impl Snapshot {
    pub(in crate::store) async fn of(
        connection: &mut SqliteConnection,
        purpose: SnapshotUse,
    ) -> Result<Self> {
        let keep = |bytes: &[u8]| match purpose {
            SnapshotUse::Sandbox => Stash::Memory(bytes.to_vec()),
            _ => Stash::aside(bytes),
        };
        let mut tables = Vec::new();
        for table in TABLES.into_iter().filter(|_| purpose == SnapshotUse::Postgres) {
            let (select, _) = sql!("SELECT * FROM ").push(table).into_parts(Dialect::Sqlite);
            let append = async |mut text: String, row| write_row(&row, &mut text).map(|()| text);
            tables.push(keep(
                connection
                    .fetch(sqlx::query(select))
                    .try_fold(String::new(), append)
                    .await?
                    .as_bytes(),
            ));
        }
        Ok(Self { database: keep(&connection.serialize(None).await?), tables })
    }

    pub fn size(&self) -> usize {
        self.database.size()
    }

    /// Makes a copy of it the database `schema` of the connection.
    pub(in crate::store) async fn load(
        &self,
        connection: &mut SqliteConnection,
        schema: &str,
    ) -> Result<()> {
        let copy = || -> Result<_> { Ok(SqliteOwnedBuf::try_from(&*self.database.read()?)?) };
        Ok(connection
            .deserialize(Some(schema), blocking::run_if_large(self.size(), copy)?, false)
            .await?)
    }

    /// A database in memory that starts as a copy of it.
    pub(in crate::store) async fn open(&self) -> Result<Connection> {
        let mut connection = sqlite::connect(&sqlite::in_memory()).await?;
        self.load(&mut connection, "main").await?;
        connection.execute(sqlite::SMALL_CACHE).await?;
        Ok(Connection::new(Driver::Sqlite(connection)))
    }
}

fn write_row(row: &SqliteRow, text: &mut String) -> sqlx::Result<()> {
    for column in 0..row.len() {
        match row.try_get_unchecked::<Option<&str>, _>(column)? {
            None => text.push_str("\\N"),
            Some(value) => value.chars().for_each(|c| match c {
                '\\' => text.push_str("\\\\"),
                '\t' => text.push_str("\\t"),
                '\n' => text.push_str("\\n"),
                '\r' => text.push_str("\\r"),
                _ => text.push(c),
            }),
        }
        text.push(if column + 1 < row.len() { '\t' } else { '\n' });
    }
    Ok(())
}
