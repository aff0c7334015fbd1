//! Bringing a database up to this release's schema. A released migration is never edited.

use sqlx::Connection as _;
use sqlx::migrate::{MigrateError, Migrator};

use super::connection::{Connection, Driver};
use super::{Error, Result};

static SQLITE: Migrator = sqlx::migrate!("migrations/sqlite");
static POSTGRES: Migrator = sqlx::migrate!("migrations/postgres");

pub async fn run(connection: &mut Connection) -> Result<()> {
    let outcome = match &mut connection.driver {
        // Processes that start together must migrate once. On Postgres sqlx locks by itself.
        Driver::Sqlite(connection) => {
            let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
            let outcome = SQLITE.run_direct(None, &mut *transaction, false).await;
            if outcome.is_ok() {
                transaction.commit().await?;
            }
            outcome
        }
        Driver::Postgres(connection) => POSTGRES.run_direct(None, connection.as_mut(), false).await,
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
