//! The `ghes-scim healthcheck` command, which serves as a container's health check.

use clap::Args;
use serde_json::Value;

use super::client::{self, ClientError};
use super::error::CommandError;
use super::output::{CommandOutcome, print_stderr};
use crate::config::settings::{self, CONFIG, LISTEN};
use crate::config::{Config, Flags};
use crate::net::Trust;

#[derive(Args)]
#[command(args = settings::args(&[LISTEN, CONFIG]))]
pub struct HealthcheckArgs {
    /// The server's URL [default: from the server's own settings]
    #[arg(long)]
    url: Option<String>,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(
    HealthcheckArgs { url, flags }: &HealthcheckArgs,
) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(flags, if url.is_some() { &[] } else { &[LISTEN, CONFIG] })?;
    Ok(check(url.as_deref(), &config)
        .inspect_err(|cause| print_stderr(cause))
        .map_or(CommandOutcome::Failed, |_| CommandOutcome::Passed))
}

fn check(url: Option<&str>, config: &Config) -> Result<Value, ClientError> {
    // The certificate is not verified. No secret is sent, and a configured certificate rarely names
    // the loopback address.
    let ask = |origin: &str| client::get(origin, "health", None, Trust::anything());
    let origin = client::origin(url, config)?;
    // In a container, TLS may have been turned on by a flag that this process cannot see.
    ask(&origin).or_else(|cause| match origin.strip_prefix("http:") {
        Some(rest) if url.is_none() => ask(&format!("https:{rest}")).map_err(|_| cause),
        _ => Err(cause),
    })
}
