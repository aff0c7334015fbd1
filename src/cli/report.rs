//! The `ghes-scim report` command, which prints a running server's findings. It is meant as the
//! last step of a connector's CI job.

use std::path::PathBuf;

use clap::Args;
use serde::Deserialize;
use serde_json::Value;

use super::client::{self, Address};
use super::error::CommandError;
use super::output::{CommandOutcome, Format, print, table_code};
use crate::base::text::one_line;
use crate::config::settings::{self, CONFIG, LISTEN, TOKEN};
use crate::config::{Config, Flags, Tls};

#[derive(Args)]
#[command(
    arg = TOKEN.arg().help("An admin token [env: GHES_SCIM_TOKEN]"),
    args = settings::args(&[LISTEN, CONFIG]),
)]
pub struct ReportArgs {
    #[command(flatten)]
    address: Address,
    /// The output format
    #[arg(long, default_value = "text")]
    format: Format,
    /// A PEM certificate to trust for HTTPS
    #[arg(long, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Deserialize)]
struct FindingsReport {
    requests: u64,
    findings: Vec<RuleSummary>,
}

#[derive(Deserialize)]
struct RuleSummary {
    rule: String,
    level: String,
    count: u64,
    description: String,
    advice: String,
    example: Example,
}

#[derive(Deserialize)]
struct Example {
    method: String,
    path: String,
    message: String,
}

pub fn run(arguments: &ReportArgs) -> Result<CommandOutcome, CommandError> {
    let json = fetch(arguments, &Config::load(&arguments.flags)?)?;
    let report = FindingsReport::deserialize(&json).map_err(CommandError::NoReport)?;
    print(&match arguments.format {
        Format::Text => report.text(),
        Format::Markdown => report.markdown(),
        Format::Json => format!("{json:#}\n"),
    });
    Ok(if report.findings.is_empty() { CommandOutcome::Passed } else { CommandOutcome::Failed })
}

fn fetch(arguments: &ReportArgs, config: &Config) -> Result<Value, CommandError> {
    let token =
        config.tokens.iter().find(|token| token.is_admin()).ok_or(CommandError::NoAdminToken)?;
    let own = match &config.tls {
        Some(Tls::SelfSigned { certificate, .. }) => Some(certificate.clone()),
        _ => None,
    };
    let origin = arguments.address.origin(config)?;
    let tls = client::tls_config_trusting(arguments.ca_cert.clone().or(own), &origin)?;
    Ok(client::get(&origin, "findings", Some(token.secret()), tls)?)
}

impl FindingsReport {
    fn summary(&self) -> String {
        let requests = counted(self.requests, "request");
        match self.findings.len() {
            0 => format!("No findings in {requests}."),
            rules => format!(
                "{} broken; the journal has seen {requests}.",
                counted(rules as u64, "rule")
            ),
        }
    }

    fn text(&self) -> String {
        let block =
            |RuleSummary { rule, level, count, description, advice, example }: &RuleSummary| {
                let count = counted(*count, "request");
                let example = example.line();
                format!(
                    "{rule} ({level}, {count})\n  {description}\n  Latest: {example}\n  Change: {advice}\n\n"
                )
            };
        self.findings.iter().map(block).chain([self.summary() + "\n"]).collect()
    }

    fn markdown(&self) -> String {
        let mut text = format!("## ghes-scim findings\n\n{}\n", self.summary());
        if !self.findings.is_empty() {
            text +=
                "\n| Rule | Level | Requests | Latest | What to change |\n|---|---|---|---|---|\n";
        }
        for RuleSummary { rule, level, count, advice, example, .. } in &self.findings {
            text += &format!(
                "| `{rule}` | {level} | {count} | {} | {advice} |\n",
                table_code(&example.line())
            );
        }
        text
    }
}

impl Example {
    fn line(&self) -> String {
        one_line(&format!("{} {}: {}", self.method, self.path, self.message))
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
