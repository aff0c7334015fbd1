//! The `ghes-scim report` command, which prints a running server's findings and notes. It is meant
//! as the last step of a connector's CI job.

mod expected;
mod junit;
mod render;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args};
use serde::Deserialize;
use serde_json::json;

use super::client;
use super::error::CommandError;
use super::expectations::ExpectationArgs;
use super::output::{CommandFiles, CommandOutcome, Output, OutputArgs, TestFormat, markdown};
use crate::config::settings::{self, CONFIG, LISTEN, TOKEN};
use crate::config::{Config, Flags};
use crate::emulator::report::Report;
use crate::net::Trust;
use crate::verify::StateReport;

#[derive(Args)]
#[command(
    arg = TOKEN.arg().help("An admin token [env: GHES_SCIM_TOKEN]"),
    args = settings::args(&[LISTEN, CONFIG]),
    group = ArgGroup::new("comparison").args(["wait", "accept", "group_name"]).multiple(true).requires("expect"),
)]
pub struct ReportArgs {
    /// The server's URL. Repeat the flag for replicas [default: from the server's own settings]
    #[arg(long)]
    url: Vec<String>,
    /// Also fail on notes, on findings in sandboxes or before a reset, on a fault that never fired,
    /// and if nothing was tested
    #[arg(long)]
    strict: bool,
    /// Also compare the users and groups with this file, which has the format of verify's source, and fail on a difference
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,
    /// Give a provider this long to reach the state of --expect
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    wait: u32,
    #[command(flatten)]
    expectations: ExpectationArgs,
    /// The output format
    #[arg(long, default_value = "text")]
    format: TestFormat,
    #[command(flatten)]
    pub output: OutputArgs,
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
    if let Some(path) = &arguments.expect {
        files.add_input("--expect", path);
    }
    let output = files.open_report(&arguments.output, stdout)?;
    let source = arguments.expect.as_deref().map(expected::read).transpose()?;

    let mut origins = BTreeSet::new();
    for url in &arguments.url {
        origins.insert(client::origin(Some(url), &config)?);
    }
    if origins.is_empty() {
        origins.insert(client::origin(None, &config)?);
    }
    // Replicas share one database. The findings come second, so that they include the wait.
    let state = source.zip(origins.first());
    let state =
        state.map(|(source, origin)| compare(&source, origin, arguments, &config)).transpose()?;
    let mut report = Report::default();
    for origin in &origins {
        report.merge(fetch(origin, arguments, &config)?);
    }
    output.write(render(&report, state.as_ref(), arguments.format, arguments.strict, None))?;
    if state.is_some_and(|state| state.count > 0) {
        return Ok(CommandOutcome::Failed);
    }
    Ok(outcome(&report, arguments.strict))
}

/// Formats a report. `state` is what `--expect` found, and `exit_code` is that of the command that
/// `exec` ran.
pub fn render(
    report: &Report,
    state: Option<&StateReport>,
    format: TestFormat,
    is_strict: bool,
    exit_code: Option<u8>,
) -> String {
    match format {
        TestFormat::Text => render::text(report, state, is_strict),
        TestFormat::Markdown => {
            markdown::render(|page| render::markdown(page, report, state, is_strict))
        }
        TestFormat::Json => {
            let mut json = json!(report);
            if let Some(state) = state {
                json["expected"] = json!(state);
            }
            format!("{json:#}\n")
        }
        TestFormat::Junit => junit::document(report, state, is_strict, exit_code),
    }
}

pub fn outcome(report: &Report, is_strict: bool) -> CommandOutcome {
    if report.passes(is_strict) { CommandOutcome::Passed } else { CommandOutcome::Failed }
}

fn credentials<'a>(
    origin: &str,
    arguments: &ReportArgs,
    config: &'a Config,
) -> Result<(&'a str, Trust), CommandError> {
    let token =
        config.tokens.iter().find(|token| token.is_admin()).ok_or(CommandError::NoAdminToken)?;
    let own = config.self_signed_certificate();
    Ok((token.secret(), Trust::load(arguments.ca_cert.as_deref().or(own.as_deref()), origin)?))
}

fn compare(
    source: &[u8],
    origin: &str,
    arguments: &ReportArgs,
    config: &Config,
) -> Result<StateReport, CommandError> {
    let (token, trust) = credentials(origin, arguments, config)?;
    let endpoint = expected::endpoint(&arguments.expectations);
    let ask = || Ok(client::post(origin, &endpoint, token, trust.clone(), source)?);
    expected::fetch(Duration::from_secs(arguments.wait.into()), ask)
}

fn fetch(origin: &str, arguments: &ReportArgs, config: &Config) -> Result<Report, CommandError> {
    let (token, trust) = credentials(origin, arguments, config)?;
    let json = client::get(origin, "findings", Some(token), trust)?;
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
