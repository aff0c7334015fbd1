//! Bringing a database up to this release's schema. A released migration is never edited.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Connection as _, SqlStr};

use super::connection::{Connection, Driver};
use super::error::{Error, Result};
use super::sql::Dialect;

/// The version, the description, and the SQL for SQLite and for Postgres. A database remembers each
/// one's checksum.
const MIGRATIONS: [(i64, &str, &str, &str); 1] = [(
    1,
    "directory",
    include_str!("../../migrations/sqlite/0001_directory.sql"),
    include_str!("../../migrations/postgres/0001_directory.sql"),
)];

/// Built by hand, since sqlx's `migrate!` compiles the drivers a second time.
fn migrator(dialect: Dialect) -> Migrator {
    let migrations = MIGRATIONS.map(|(version, description, sqlite, postgres)| {
        let text = SqlStr::from_static(dialect.pick(sqlite, postgres));
        Migration::new(version, description.into(), MigrationType::Simple, text, false)
    });
    Migrator::with_migrations(migrations.into())
}

pub async fn run(connection: &mut Connection) -> Result<()> {
    let outcome = match &mut connection.driver {
        // Processes that start together must migrate once. On Postgres sqlx locks by itself.
        Driver::Sqlite(connection) => {
            let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
            let outcome =
                migrator(Dialect::Sqlite).run_direct(None, &mut *transaction, false).await;
            if outcome.is_ok() {
                transaction.commit().await?;
            }
            outcome
        }
        Driver::Postgres(connection) => {
            migrator(Dialect::Postgres).run_direct(None, connection.as_mut(), false).await
        }
    };
    outcome.map_err(|error| match error {
        MigrateError::VersionMissing(version) => Error::Failed(format!(
            "it was written by a newer release (schema version {version}); upgrade ghes-scim or \
             use another database"
        )),
        MigrateError::VersionMismatch(_) => {
            Error::Failed("it holds another program's schema; use an empty database".into())
        }
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
        other => Error::Failed(other.to_string()),
    })
}
