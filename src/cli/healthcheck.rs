//! The `ghes-scim healthcheck` command, which serves as a container's health check.

use clap::Args;
use serde_json::Value;
use ureq::tls::TlsConfig;

use super::client::{self, Address, ClientError};
use super::error::CommandError;
use super::output::{CommandOutcome, print_stderr};
use crate::config::settings::{self, CONFIG, LISTEN};
use crate::config::{Config, Flags};

#[derive(Args)]
#[command(args = settings::args(&[LISTEN, CONFIG]))]
pub struct HealthcheckArgs {
    #[command(flatten)]
    address: Address,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(
    HealthcheckArgs { address, flags }: &HealthcheckArgs,
) -> Result<CommandOutcome, CommandError> {
    let config = Config::load(flags)?;
    Ok(check(address, &config)
        .inspect_err(|cause| print_stderr(cause))
        .map_or(CommandOutcome::Failed, |_| CommandOutcome::Passed))
}

fn check(address: &Address, config: &Config) -> Result<Value, ClientError> {
    // The certificate is not verified. No secret is sent, and a configured certificate rarely names
    // the loopback address.
    let ask = |origin: &str| {
        client::get(origin, "health", None, TlsConfig::builder().disable_verification(true))
    };
    let origin = address.origin(config)?;
    // In a container, TLS may have been turned on by a flag that this process cannot see.
    ask(&origin).or_else(|cause| match origin.strip_prefix("http:") {
        Some(rest) if address.url.is_none() => ask(&format!("https:{rest}")).map_err(|_| cause),
        _ => Err(cause),
    })
}
