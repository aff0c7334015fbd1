//! The `serve` command, which starts the server and stops it on a signal.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::error::CommandError;
use super::logging::{self, LogQueue};
use super::output::{CommandFiles, CommandOutcome, stream};
use super::server::Server;
use super::signals::ShutdownSignals;
use crate::base::text::shell_quote;
use crate::config::{Config, Flags, Token, settings};
use crate::store::DatabaseUrl;

const BANNER_TIMEOUT: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Examples:
  Serve the example company from memory, with a token of your choice:
    ghes-scim --database sqlite::memory: --seed config/example-company.json --token my-token

  Refuse whatever GitHub does not document:
    ghes-scim --mode strict

  Emulate your GHES release, or github.com with Enterprise Managed Users:
    ghes-scim --ghes-version 3.17
    ghes-scim --cloud octo --enterprise acme --database sqlite::memory:

  Test a connector against ready-made scenarios:
    ghes-scim verify -- ./my-sync

  Run a connector's own tests against a server of their own, and fail on any finding or note:
    ghes-scim exec --mode strict -- pytest";

#[derive(Args)]
#[command(args = settings::args(settings::ALL), after_help = EXAMPLES)]
pub struct ServeArgs {
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &ServeArgs) -> Result<CommandOutcome, CommandError> {
    let config = Config::load(&arguments.flags)?;
    CommandFiles::new(&config, &[settings::DATABASE, settings::TLS_SELF_SIGNED])?.check_stdout()?;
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
        config.tokens.push(Token::random(config.sandbox.platform()).into());
    }
    let server = tokio::select! {
        started = Server::start(config) => started?,
        _ = signals.next() => return Ok(()),
    };

    let config = &server.app.config;
    let address = server.address;
    tracing::info!(%address, database = %config.database, version = env!("CARGO_PKG_VERSION"), "ready");
    warn_of_ignored_settings(config);
    print_banner(banner(&server, token_is_random), log).await?;
    server.run_during(signals.next()).await;
    tracing::info!("stopped");
    Ok(())
}

/// Prints the banner after the log lines that came before it. If standard output is a full pipe,
/// the server starts without waiting for it.
async fn print_banner(banner: String, log: Arc<LogQueue>) -> Result<(), CommandError> {
    let printing = tokio::task::spawn_blocking(move || {
        log.flush();
        stream::write(io::stdout(), |out| out.write_all(banner.as_bytes()))
    });
    match tokio::time::timeout(BANNER_TIMEOUT, printing).await {
        Ok(Ok(Err(cause))) => Err(CommandError::Stdout(cause)),
        _ => Ok(()),
    }
}

fn warn_of_ignored_settings(config: &Config) {
    for warning in &config.sandbox.warnings {
        tracing::warn!("{warning}");
    }
    match &config.database {
        DatabaseUrl::Postgres { warnings, .. } => {
            for warning in warnings {
                tracing::warn!("{warning}");
            }
        }
        DatabaseUrl::Memory if config.database_connections.is_some() => {
            tracing::warn!(
                "--database-connections is ignored, because an in-memory database has only one connection"
            );
        }
        _ => {}
    }
}

/// Returns the text for standard output. Scripts rely on its first line ending in the SCIM URL.
fn banner(server: &Server, token_is_random: bool) -> String {
    let config = &server.app.config;
    let origin = server.origin();
    let mut lines = vec![("SCIM URL:", server.scim_url())];
    lines.extend(
        config
            .base_url
            .iter()
            .map(|base| ("Public URL:", format!("{base}{}", config.sandbox.scim_root()))),
    );
    if config.control {
        lines.push(("Inspector:", format!("{origin}/_emulator/")));
    }
    if config.saml.is_some() {
        lines.push((
            "Sign-in:",
            config.sandbox.service_provider(config.base_url.as_ref().unwrap_or(&origin)).start_url,
        ));
    }
    if token_is_random && let Some(token) = config.tokens.first() {
        let token = token.secret();
        let trust = config.self_signed_certificate().map_or(String::new(), |path| {
            format!(" --cacert {}", shell_quote(&path.to_string_lossy()))
        });
        let url = server.scim_url() + "/Users";
        let url = if server.address.is_ipv6() { shell_quote(&url) } else { url };
        lines.push(("Token:", token.to_owned()));
        lines
            .push(("Try it:", format!("\n  curl{trust} -H 'Authorization: Bearer {token}' {url}")));
    }
    lines.iter().map(|(label, text)| format!("{label:<12}{text}\n")).collect()
}
