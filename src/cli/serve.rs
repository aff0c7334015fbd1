//! This module has the `serve` command, which starts the server and stops it on a signal.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use tokio::net::TcpListener;

use super::error::CommandError;
use super::logging::{self, LogQueue};
use super::output::{CommandOutcome, print};
use super::signals::ShutdownSignals;
use crate::base::text::{quote, shell_quote};
use crate::config::{
    self, Config, Flags, SCIM_ROOT, SamlSettings, SeedSource, Tls, Token, settings,
};
use crate::directory::Directory;
use crate::directory::seed::Seed;
use crate::emulator::journal::Journal;
use crate::emulator::{Sandbox, Sandboxes, ServerSeed};
use crate::http::{self, App};
use crate::saml::IdentityProvider;
use crate::store::{DatabaseUrl, Store};

const CLOSE_TIMEOUT: Duration = Duration::from_millis(500);
const BANNER_TIMEOUT: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Examples:
  Serve the example company from memory, with a token of your choice:
    ghes-scim --database sqlite::memory: --seed config/example-company.json --token my-token

  Refuse whatever GitHub does not document:
    ghes-scim --mode strict

  Fail a CI job if the connector left a finding:
    ghes-scim report --url http://localhost:8080 --token my-token";

#[derive(Args)]
#[command(args = settings::args(settings::ALL), after_help = EXAMPLES)]
pub struct ServeArgs {
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &ServeArgs) -> Result<CommandOutcome, CommandError> {
    let config = Config::load(&arguments.flags)?;
    let log = logging::start(&config).map_err(CommandError::Start)?;
    let runtime = tokio::runtime::Runtime::new().map_err(CommandError::Start)?;
    let outcome = runtime.block_on(serve(config, log.clone()));
    runtime.shutdown_background();
    log.flush();
    outcome.map(|()| CommandOutcome::Passed)
}

async fn serve(mut config: Config, log: Arc<LogQueue>) -> Result<(), CommandError> {
    let mut signals = ShutdownSignals::listen().map_err(CommandError::Signals)?;
    let token_is_random = config.tokens.is_empty();
    if token_is_random {
        config.tokens.push(Token::random().into());
    }
    // Check the seed, the provider, the port and the certificate before touching the database.
    let seed = config.seed.as_ref().map(|source| read_seed(source, &config)).transpose()?;
    let provider = config.saml.as_ref().map(SamlSettings::load).transpose()?;
    let cannot_listen = |error| CommandError::Listen(config.listen, error);
    let listener = TcpListener::bind(config.listen).await.map_err(cannot_listen)?;
    let address = listener.local_addr().map_err(cannot_listen)?;
    let tls = config.tls.as_ref().map(http::server::tls::acceptor).transpose()?;
    let (main, sandboxes) = tokio::select! {
        opened = open(&config, seed, provider.map(Arc::new)) => opened?,
        () = signals.next() => return Ok(()),
    };

    tracing::info!(%address, database = %config.database, version = env!("CARGO_PKG_VERSION"), "ready");
    warn_of_ignored_settings(&config);
    print_banner(banner(&config, address, token_is_random), log).await;
    let app = Arc::new(App::new(config, main, sandboxes));
    let pruning = app.config.audit_retention.map(|days| {
        let main = app.main.clone();
        tokio::spawn(async move { main.directory.keep_audit_log_for(days).await })
    });
    http::server::serve(app.clone(), listener, tls, signals.next()).await;
    if let Some(pruning) = pruning {
        pruning.abort();
    }
    let _ = tokio::time::timeout(CLOSE_TIMEOUT, app.main.directory.close()).await;
    tracing::info!("stopped");
    Ok(())
}

/// Prints the banner after the log lines that came before it. If standard output is a full pipe,
/// the server starts without waiting for it.
async fn print_banner(banner: String, log: Arc<LogQueue>) {
    let printing = tokio::task::spawn_blocking(move || {
        log.flush();
        print(&banner);
    });
    let _ = tokio::time::timeout(BANNER_TIMEOUT, printing).await;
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
    let seed = Seed::parse(&bytes, config.sandbox.policy.idp);
    Ok((seed.map_err(|cause| CommandError::Seed { name, cause })?, bytes))
}

async fn open(
    config: &Config,
    seed: Option<(Seed, Vec<u8>)>,
    provider: Option<Arc<IdentityProvider>>,
) -> Result<(Sandbox, Sandboxes), CommandError> {
    let unusable = |cause| CommandError::Database { location: config.database.to_string(), cause };
    let store =
        Store::open(&config.database, config.database_connections).await.map_err(unusable)?;
    let dialect = store.dialect();
    let policy = &config.sandbox.policy;
    let directory = Directory::new(store, policy.clone());
    directory.log_backlog().await.map_err(unusable)?;
    let seed = match seed {
        Some((seed, text)) => Some(
            ServerSeed::prepare(seed, text, policy.idp, dialect)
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
            "the seed was not applied, since the database is not new; a reset applies it"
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

fn warn_of_ignored_settings(config: &Config) {
    match &config.database {
        DatabaseUrl::Postgres { ignored_parameters, .. } => {
            for name in ignored_parameters {
                tracing::warn!("the parameter {} of the database URL is ignored", quote(name));
            }
        }
        DatabaseUrl::Memory if config.database_connections.is_some() => {
            tracing::warn!("--database-connections is ignored, since a database in memory has one");
        }
        _ => {}
    }
}

/// Returns the text for standard output. Scripts rely on its first line ending in the SCIM URL.
fn banner(config: &Config, address: SocketAddr, token_is_random: bool) -> String {
    let origin = format!("{}://{}", config.scheme(), config::reachable(address));
    let mut lines = vec![("SCIM URL:", format!("{origin}{SCIM_ROOT}"))];
    lines.extend(config.base_url.iter().map(|base| ("Public URL:", format!("{base}{SCIM_ROOT}"))));
    if config.control {
        lines.push(("Inspector:", format!("{origin}/_emulator/")));
    }
    if config.saml.is_some() {
        lines.push(("Sign-in:", format!("{}/sso", config.base_url.as_ref().unwrap_or(&origin))));
    }
    if let Some(token) =
        config.tokens.first().filter(|_| token_is_random).map(|token| token.secret())
    {
        let trust = match &config.tls {
            Some(Tls::SelfSigned { certificate, .. }) => {
                let path = std::path::absolute(certificate).unwrap_or_else(|_| certificate.clone());
                format!(" --cacert {}", shell_quote(&path.to_string_lossy()))
            }
            _ => String::new(),
        };
        let url = format!("{origin}{SCIM_ROOT}/Users");
        let url = if address.is_ipv6() { shell_quote(&url) } else { url };
        lines.push(("Token:", token.to_owned()));
        lines
            .push(("Try it:", format!("\n  curl{trust} -H 'Authorization: Bearer {token}' {url}")));
    }
    lines.iter().map(|(label, text)| format!("{label:<12}{text}\n")).collect()
}
