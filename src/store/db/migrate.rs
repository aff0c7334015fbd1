//! Migration of a database to this release's schema.

use sqlx::migrate::{Migrate, MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Connection as _, Executor, SqlStr};

use super::connection::{Connection, Driver};
use super::sql::Dialect;
use super::timeouts::{BULK_TIMEOUT, STATEMENT_TIMEOUT, with_timeout};
use crate::store::error::{Error, Result, UnsupportedDatabase};

/// Each migration has a version, a description, the SQL for SQLite and the SQL for Postgres. Never
/// edit a released one, because databases store its checksum.
const MIGRATIONS: [(i64, &str, &str, &str); 6] = [
    (
        1,
        "directory",
        include_str!("../../../migrations/sqlite/0001_directory.sql"),
        include_str!("../../../migrations/postgres/0001_directory.sql"),
    ),
    (
        2,
        "teams",
        include_str!("../../../migrations/sqlite/0002_teams.sql"),
        include_str!("../../../migrations/postgres/0002_teams.sql"),
    ),
    (
        3,
        "sign in",
        include_str!("../../../migrations/sqlite/0003_sign_in.sql"),
        include_str!("../../../migrations/postgres/0003_sign_in.sql"),
    ),
    (
        4,
        "revision",
        include_str!("../../../migrations/sqlite/0004_revision.sql"),
        include_str!("../../../migrations/postgres/0004_revision.sql"),
    ),
    (
        5,
        "deleted accounts",
        include_str!("../../../migrations/sqlite/0005_deleted_accounts.sql"),
        include_str!("../../../migrations/postgres/0005_deleted_accounts.sql"),
    ),
    (
        6,
        "platform",
        include_str!("../../../migrations/sqlite/0006_platform.sql"),
        include_str!("../../../migrations/postgres/0006_platform.sql"),
    ),
];

/// Builds the migrator without sqlx's `migrate!` macro, which compiles the drivers a second time.
fn migrator(dialect: Dialect) -> Migrator {
    let migrations = MIGRATIONS.map(|(version, description, sqlite, postgres)| {
        let text = SqlStr::from_static(dialect.pick(sqlite, postgres));
        Migration::new(version, description.into(), MigrationType::Simple, text, false)
    });
    Migrator::with_migrations(migrations.into())
}

/// Migrations get longer timeouts, because one may be slow or may wait for another replica's.
const POSTGRES_TIMEOUTS: &str = "SET lock_timeout = '20s'; SET statement_timeout = '300s'";

pub async fn run(connection: &mut Connection) -> Result<()> {
    match &mut connection.driver {
        // The write lock makes processes that start together migrate only once. On Postgres, sqlx
        // takes a lock itself.
        Driver::Sqlite(connection) => {
            let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
            apply(&mut *transaction, Dialect::Sqlite).await?;
            Ok(transaction.commit().await?)
        }
        Driver::Postgres(connection) => {
            with_timeout(STATEMENT_TIMEOUT, async {
                Ok(connection.execute(POSTGRES_TIMEOUTS).await?)
            })
            .await?;
            with_timeout(BULK_TIMEOUT, apply(connection.as_mut(), Dialect::Postgres)).await
        }
    }
}

async fn apply(connection: &mut impl Migrate, dialect: Dialect) -> Result<()> {
    let migrator = migrator(dialect);
    let version = match migrator.run_direct(None, connection, false).await {
        Ok(()) => return Ok(()),
        Err(MigrateError::VersionMissing(version)) => version,
        Err(MigrateError::VersionMismatch(_) | MigrateError::Dirty(_)) => {
            return Err(UnsupportedDatabase::Foreign.into());
        }
        Err(error) => return Err(to_store_error(error)),
    };
    // The database has a migration that we do not know. Every sqlx program uses the same history
    // table, so the first migration tells whether a newer release or another program wrote it.
    let applied =
        connection.list_applied_migrations("_sqlx_migrations").await.map_err(to_store_error)?;
    let is_ours = applied
        .first()
        .zip(migrator.iter().next())
        .is_some_and(|(theirs, ours)| theirs.checksum == ours.checksum);
    Err(if is_ours { UnsupportedDatabase::Newer(version) } else { UnsupportedDatabase::Foreign }
        .into())
}

fn to_store_error(error: MigrateError) -> Error {
    match error {
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
        other => Error::Failed(other.to_string()),
    }
}
