//! The in-process server, for the commands that need one.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use super::error::CommandError;
use crate::config::{self, Config, SamlSettings, SeedSource};
use crate::directory::Directory;
use crate::directory::seed::Seed;
use crate::emulator::journal::Journal;
use crate::emulator::{Sandbox, Sandboxes, ServerSeed};
use crate::http::{self, App};
use crate::saml::IdentityProvider;
use crate::store::Store;

const CLOSE_TIMEOUT: Duration = Duration::from_millis(500);

/// A server that has its port and its database, and is ready to answer requests.
pub struct Server {
    pub app: Arc<App>,
    pub address: SocketAddr,
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
}

impl Server {
    pub async fn start(config: Config) -> Result<Self, CommandError> {
        config.check_slug()?;
        // Check the seed, the provider, the port and the certificate before touching the database.
        let seed = config.seed.as_ref().map(|source| read_seed(source, &config)).transpose()?;
        let provider = config.saml.as_ref().map(SamlSettings::load).transpose()?;
        let cannot_listen = |error| CommandError::Listen(config.listen, error);
        let listener = TcpListener::bind(config.listen).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let tls = config.tls.as_ref().map(http::server::tls::acceptor).transpose()?;
        let (main, sandboxes) = open(&config, seed, provider.map(Arc::new)).await?;
        Ok(Self { app: Arc::new(App::new(config, main, sandboxes)), address, listener, tls })
    }

    /// Returns the scheme and host at which a program on this machine reaches the server.
    pub fn origin(&self) -> String {
        format!("{}://{}", self.app.config.scheme(), config::reachable(self.address))
    }

    /// Returns the URL that a connector on this machine should be given.
    pub fn scim_url(&self) -> String {
        self.origin() + &self.app.config.sandbox.scim_root()
    }

    /// Answers requests until `work` completes. Then it shuts down, and returns the result of `work`.
    pub async fn run_during<T>(self, work: impl Future<Output = T>) -> T {
        let Self { app, listener, tls, .. } = self;
        let pruning = app.config.audit_retention.map(|days| {
            let main = app.main.clone();
            tokio::spawn(async move { main.directory.keep_audit_log_for(days).await })
        });
        let result = http::server::serve(app.clone(), listener, tls, work).await;
        if let Some(pruning) = pruning {
            pruning.abort();
        }
        let _ = tokio::time::timeout(CLOSE_TIMEOUT, app.main.directory.close()).await;
        result
    }
}

/// Reads and parses the seed, and returns it together with its text.
fn read_seed(source: &SeedSource, config: &Config) -> Result<(Seed, Vec<u8>), CommandError> {
    let (name, bytes) = match source {
        SeedSource::Json(text) => ("--seed-json".into(), Ok(text.clone().into_bytes())),
        SeedSource::File(path) => (path.display().to_string(), std::fs::read(path)),
    };
    let bytes = bytes.map_err(|cause| CommandError::File {
        verb: "read the seed",
        name: name.clone(),
        cause,
    })?;
    let seed = Seed::parse(&bytes, &config.sandbox.policy);
    Ok((seed.map_err(|cause| CommandError::Seed { name, cause })?, bytes))
}

async fn open(
    config: &Config,
    seed: Option<(Seed, Vec<u8>)>,
    provider: Option<Arc<IdentityProvider>>,
) -> Result<(Sandbox, Sandboxes), CommandError> {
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
    Ok((main, Sandboxes::new(config.sandbox_limits, seed, provider)))
}
