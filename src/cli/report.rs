//! `ghes-scim report`: a running server's findings, as the last step of a connector's CI job.

use serde::Deserialize;

use super::{Format, client, print};
use crate::config::Config;

#[derive(Deserialize)]
struct Report {
    requests: u64,
    findings: Vec<Tally>,
}

#[derive(Deserialize)]
struct Tally {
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

/// Tells whether there were no findings.
pub fn run(
    config: &Config,
    url: Option<&str>,
    ca_cert: Option<&str>,
    format: Format,
) -> Result<bool, String> {
    let json = client::findings(config, url, ca_cert)?;
    let report = Report::deserialize(&json)
        .map_err(|error| format!("the reply is no list of findings: {error}"))?;
    print(&match format {
        Format::Text => report.text(),
        Format::Markdown => report.markdown(),
        Format::Json => format!("{json:#}\n"),
    });
    Ok(report.findings.is_empty())
}

impl Report {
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
        let block = |Tally { rule, level, count, description, advice, example }: &Tally| {
            let (count, example) = (counted(*count, "request"), example.line());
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
        for Tally { rule, level, count, advice, example, .. } in &self.findings {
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
        format!("{} {}: {}", self.method, self.path, self.message).replace(char::is_control, " ")
    }
}

/// What a connector sent, as a code span that it cannot break out of.
fn table_code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    format!("{fence} {} {fence}", text.replace('|', "\\|"))
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
