//! The `ghes-scim report` command, which prints a running server's findings and notes. It is meant
//! as the last step of a connector's CI job.

mod render;

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use serde::Deserialize;
use serde_json::json;

use super::error::CommandError;
use super::output::{CommandOutcome, Format};
use super::{client, output};
use crate::config::settings::{self, CONFIG, LISTEN, TOKEN};
use crate::config::{Config, Flags, Tls};
use crate::emulator::report::Report;
use crate::net::Trust;

#[derive(Args)]
#[command(
    arg = TOKEN.arg().help("An admin token [env: GHES_SCIM_TOKEN]"),
    args = settings::args(&[LISTEN, CONFIG]),
)]
pub struct ReportArgs {
    /// The server's URL. Repeat the flag for replicas [default: from the server's own settings]
    #[arg(long)]
    url: Vec<String>,
    /// Also fail on notes, on findings in sandboxes or before a reset, on a fault that never fired,
    /// and if nothing was tested
    #[arg(long)]
    strict: bool,
    /// The output format
    #[arg(long, default_value = "text")]
    format: Format,
    /// The server's certificate or its issuer's, in PEM or DER, to trust for HTTPS
    #[arg(long, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &ReportArgs) -> Result<CommandOutcome, CommandError> {
    let config = Config::load(&arguments.flags)?;
    let mut origins = BTreeSet::new();
    for url in &arguments.url {
        origins.insert(client::origin(Some(url), &config)?);
    }
    if origins.is_empty() {
        origins.insert(client::origin(None, &config)?);
    }
    let mut report = Report::default();
    for origin in &origins {
        report.merge(fetch(origin, arguments, &config)?);
    }
    Ok(print(&report, arguments.format, arguments.strict))
}

/// Prints a report, and returns whether it passes.
pub fn print(report: &Report, format: Format, is_strict: bool) -> CommandOutcome {
    output::print(&match format {
        Format::Text => render::text(report, is_strict),
        Format::Markdown => render::markdown(report, is_strict),
        Format::Json => format!("{:#}\n", json!(report)),
    });
    if report.passes(is_strict) { CommandOutcome::Passed } else { CommandOutcome::Failed }
}

fn fetch(origin: &str, arguments: &ReportArgs, config: &Config) -> Result<Report, CommandError> {
    let token =
        config.tokens.iter().find(|token| token.is_admin()).ok_or(CommandError::NoAdminToken)?;
    let own = match &config.tls {
        Some(Tls::SelfSigned { certificate, .. }) => Some(certificate.as_path()),
        _ => None,
    };
    let trust = Trust::load(arguments.ca_cert.as_deref().or(own), origin)?;
    let json = client::get(origin, "findings", Some(token.secret()), trust)?;
    let mut report = Report::deserialize(&json).map_err(CommandError::NoReport)?;
    if json.get("statuses").is_none() {
        if arguments.strict {
            return Err(CommandError::ServerTooOld(origin.into()));
        }
        report.current.statuses.insert("unknown".into(), report.requests);
        report.current.authorized_requests = report.requests;
    }
    Ok(report)
}
