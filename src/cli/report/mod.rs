//! The `ghes-scim report` command, which prints a running server's findings and notes. It is meant
//! as the last step of a connector's CI job.

mod junit;
mod render;

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use serde::Deserialize;
use serde_json::json;

use super::client;
use super::error::CommandError;
use super::output::{CommandFiles, CommandOutcome, Output, OutputArgs, TestFormat, markdown};
use crate::config::settings::{self, CONFIG, LISTEN, TOKEN};
use crate::config::{Config, Flags};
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
    format: TestFormat,
    #[command(flatten)]
    output: OutputArgs,
    /// The server's certificate or its issuer's, in PEM or DER, to trust for HTTPS
    #[arg(long, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &ReportArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let mut used = vec![TOKEN, CONFIG];
    if arguments.url.is_empty() {
        used.push(LISTEN);
    }
    let config = Config::load_only(&arguments.flags, &used)?;
    let mut files = CommandFiles::new(&config, &[])?;
    if let Some(path) = &arguments.ca_cert {
        files.add_input("--ca-cert", path);
    }
    let output = files.open_report(&arguments.output, stdout)?;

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
    output.write(render(&report, arguments.format, arguments.strict, None))?;
    Ok(outcome(&report, arguments.strict))
}

/// Formats a report. `exit_code` is that of the command that `exec` ran.
pub fn render(
    report: &Report,
    format: TestFormat,
    is_strict: bool,
    exit_code: Option<u8>,
) -> String {
    match format {
        TestFormat::Text => render::text(report, is_strict),
        TestFormat::Markdown => markdown::render(|page| render::markdown(page, report, is_strict)),
        TestFormat::Json => format!("{:#}\n", json!(report)),
        TestFormat::Junit => junit::document(report, is_strict, exit_code),
    }
}

pub fn outcome(report: &Report, is_strict: bool) -> CommandOutcome {
    if report.passes(is_strict) { CommandOutcome::Passed } else { CommandOutcome::Failed }
}

fn fetch(origin: &str, arguments: &ReportArgs, config: &Config) -> Result<Report, CommandError> {
    let token =
        config.tokens.iter().find(|token| token.is_admin()).ok_or(CommandError::NoAdminToken)?;
    let own = config.self_signed_certificate();
    let trust = Trust::load(arguments.ca_cert.as_deref().or(own.as_deref()), origin)?;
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
