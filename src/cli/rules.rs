//! The `ghes-scim rules` command, which prints the rules. Its Markdown output is the list in the
//! docs.

use clap::Args;
use serde_json::{Value, json};

use super::error::CommandError;
use super::output::{CommandFiles, CommandOutcome, Format, Output};
use crate::config::settings::{self, ALLOW, CLOUD, CONFIG, DENY, GHES_VERSION, MODE, WARN};
use crate::config::{Config, Flags};
use crate::rules::{Level, Reason, Rule, RuleLevels};

#[derive(Args)]
#[command(args = settings::args(&[MODE, ALLOW, WARN, DENY, CONFIG]))]
pub struct RulesArgs {
    /// The output format
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(
    RulesArgs { format, flags }: &RulesArgs,
    stdout: Output,
) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(flags, &[MODE, ALLOW, WARN, DENY, GHES_VERSION, CLOUD, CONFIG])?;
    CommandFiles::new(&config, &[])?.check_stdout()?;
    let levels = config.sandbox.levels;
    let rules = Rule::ALL.iter().map(|rule| (*rule, levels.get(*rule)));
    stdout.write(match format {
        Format::Text => rules.map(text).collect::<Vec<_>>().join("\n"),
        Format::Markdown => markdown(&levels),
        Format::Json => format!("{:#}\n", json!({"rules": rules.map(to_json).collect::<Value>()})),
    })?;
    Ok(CommandOutcome::Passed)
}

fn text((rule, level): (Rule, Level)) -> String {
    let info = rule.info();
    let refused = info.refusal.map_or("never".into(), |reason| reason.status().to_string());
    format!(
        "{:<24} {:<5}  {}\n    Accepted: {}. Refused: {refused}.\n    Instead:  {}\n    Evidence: {}.\n",
        info.name,
        level.name(),
        rule.description(),
        info.when_accepted,
        info.advice,
        info.evidence
    )
}

fn to_json((rule, level): (Rule, Level)) -> Value {
    let info = rule.info();
    json!({
        "rule": info.name,
        "level": level,
        "description": rule.description(),
        "example": info.example,
        "whenAccepted": info.when_accepted,
        "status": info.refusal.map(Reason::status),
        "advice": info.advice,
        "evidence": info.evidence,
    })
}

/// Returns an index of the rules by level, and then a section for each rule in alphabetical order.
fn markdown(levels: &RuleLevels) -> String {
    let mut rules = Rule::ALL.to_vec();
    rules.sort_by_key(|rule| rule.name());
    let mut text = String::from("| Level | Rules |\n|---|---|\n");
    for level in [Level::Deny, Level::Warn, Level::Note, Level::Allow] {
        let names = rules.iter().filter(|rule| levels.get(**rule) == level).map(|rule| rule.name());
        let links: Vec<String> = names.map(|name| format!("[{name}](#{name})")).collect();
        if !links.is_empty() {
            text += &format!("| `{}` | {} |\n", level.name(), links.join(", "));
        }
    }
    text.extend(rules.into_iter().map(|rule| section(rule, levels.get(rule))));
    text
}

fn section(rule: Rule, level: Level) -> String {
    let info = rule.info();
    let level = level.name();
    let accepted = info.when_accepted;
    let outcome = match info.refusal.map(Reason::status) {
        Some(status) => format!(
            "- **Level:** `{level}`. If denied, the request gets {status}.\n- **If accepted:** {accepted}."
        ),
        None => format!(
            "- **Level:** `{level}`. It never refuses a request.\n- **On GHES:** {accepted}."
        ),
    };
    format!(
        "\n### {}\n\n{}\n\n```text\n{}\n```\n\n{}\n\n{outcome}\n- **Evidence:** {}.\n",
        info.name,
        rule.description(),
        info.example,
        info.advice,
        info.evidence
    )
}
