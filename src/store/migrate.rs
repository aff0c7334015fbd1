//! Bringing a database up to this release's schema. A released migration is never edited.

use sqlx::migrate::{MigrateError, Migrator};

use super::connection::{Connection, Driver};
use super::{Error, Result};

static SQLITE: Migrator = sqlx::migrate!("migrations/sqlite");
static POSTGRES: Migrator = sqlx::migrate!("migrations/postgres");

pub async fn run(connection: &mut Connection) -> Result<()> {
    let outcome = match &mut connection.driver {
        Driver::Sqlite(connection) => SQLITE.run_direct(None, connection, false).await,
        // Takes an advisory lock, so replicas that start together migrate once.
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
