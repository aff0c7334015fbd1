//! The `ghes-scim rules` command, which prints the rules. Its Markdown output is the table in the
//! docs.

use clap::Args;
use serde_json::{Value, json};

use super::error::CommandError;
use super::output::{CommandOutcome, Format, print};
use crate::config::settings::{self, ALLOW, CONFIG, DENY, MODE, WARN};
use crate::config::{Config, Flags};
use crate::rules::{Rule, RuleLevels};

#[derive(Args)]
#[command(args = settings::args(&[MODE, ALLOW, WARN, DENY, CONFIG]))]
pub struct RulesArgs {
    /// The output format
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(RulesArgs { format, flags }: &RulesArgs) -> Result<CommandOutcome, CommandError> {
    print(&table(&Config::load(flags)?.sandbox.levels, *format));
    Ok(CommandOutcome::Passed)
}

fn table(levels: &RuleLevels, format: Format) -> String {
    let rows = Rule::ALL
        .iter()
        .map(|rule| (rule.info(), levels.get(*rule).name(), rule.info().refusal.status()));
    match format {
        Format::Text => rows
            .map(|(info, level, status)| {
                format!(
                    "{:<24} {level:<5}  The request {}.\n    Accepted: {}. Refused: {status}.\n    Instead:  {}\n    Evidence: {}.\n",
                    info.name, info.request, info.when_accepted, info.advice, info.evidence
                )
            })
            .collect::<Vec<_>>()
            .join("\n"),
        Format::Markdown => {
            let head = "| Rule | Level | The request | If accepted | If refused | Instead | Evidence |\n|---|---|---|---|---|---|---|\n";
            rows.fold(head.to_owned(), |table, (info, level, status)| {
                table + &format!(
                    "| `{}` | {level} | {} | {} | {status} | {} | {} |\n",
                    info.name, info.request, info.when_accepted, info.advice, info.evidence
                )
            })
        }
        Format::Json => {
            let rules = rows.map(|(info, level, status)| {
                json!({
                    "rule": info.name,
                    "level": level,
                    "description": format!("The request {}.", info.request),
                    "whenAccepted": info.when_accepted,
                    "status": status,
                    "advice": info.advice,
                    "evidence": info.evidence,
                })
            });
            format!("{:#}\n", json!({"rules": rules.collect::<Value>()}))
        }
    }
}
