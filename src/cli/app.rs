//! Building the [`App`] from the settings.

use std::sync::Arc;

use super::error::CommandError;
use crate::config::{Config, SeedSource};
use crate::directory::Directory;
use crate::directory::seed::Seed;
use crate::emulator::journal::Journal;
use crate::emulator::{Sandbox, Sandboxes, ServerSeed};
use crate::http::App;
use crate::saml::IdentityProvider;
use crate::store::Store;

/// Reads and parses the seed, and returns it together with its text.
pub fn read_seed(config: &Config) -> Result<Option<(Seed, Vec<u8>)>, CommandError> {
    let (name, bytes) = match &config.seed {
        None => return Ok(None),
        Some(SeedSource::Json(text)) => ("--seed-json".into(), Ok(text.clone().into_bytes())),
        Some(SeedSource::File(path)) => (path.display().to_string(), std::fs::read(path)),
    };
    let bytes = bytes.map_err(|cause| CommandError::File {
        verb: "read the seed",
        name: name.clone(),
        cause,
    })?;
    let seed = Seed::parse(&bytes, &config.sandbox.policy);
    Ok(Some((seed.map_err(|cause| CommandError::Seed { name, cause })?, bytes)))
}

/// Opens the database, and applies the seed if the database is new.
pub async fn open(
    config: Config,
    seed: Option<(Seed, Vec<u8>)>,
    provider: Option<Arc<IdentityProvider>>,
) -> Result<Arc<App>, CommandError> {
    let unusable = |cause| CommandError::Database { location: config.database.to_string(), cause };
    let store = Store::open(&config.database, config.database_connections)
        .await
        .map_err(|error| unusable(error.into()))?;
    let dialect = store.dialect();
    let policy = &config.sandbox.policy;
    let directory = Directory::new(store, policy.clone());
    directory.claim_database().await.map_err(unusable)?;
    directory.log_backlog().await.map_err(|error| unusable(error.into()))?;
    let seed = match seed {
        Some((seed, text)) => Some(
            ServerSeed::prepare(seed, text, policy, dialect)
                .await
                .map_err(CommandError::Seeding)?,
        ),
        None => None,
    };
    let snapshot = seed.as_ref().map(|seed| seed.snapshot.clone());
    if let Some(snapshot) = &snapshot
        && !directory.seed_once(snapshot).await.map_err(CommandError::Seeding)?
    {
        tracing::info!(
            "the seed was not applied, because the database is not new; a reset applies it"
        );
    }
    let main = Sandbox::new(
        config.sandbox.clone(),
        directory,
        Journal::default(),
        snapshot,
        provider.clone(),
    );
    let sandboxes = Sandboxes::new(config.sandbox_limits, seed, provider);
    Ok(Arc::new(App::new(config, main, sandboxes)))
}
