//! The command line.

mod client;
mod logging;
mod report;
mod rules;
mod serve;

use std::io::Write;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgMatches, Command};

use crate::config::{Config, settings};

/// `report` and `healthcheck` exit with 1 for bad news, so a failure to get any news differs.
const CANNOT_RUN: u8 = 2;

/// Runs the `ghes-scim` command with this process's arguments.
pub fn run() -> ExitCode {
    let outcome = match command().try_get_matches() {
        Ok(matches) => dispatch(&matches),
        Err(error) if !error.use_stderr() => {
            let _ = error.print();
            Ok(ExitCode::SUCCESS)
        }
        Err(error) => Err(one_line(&error)),
    };
    outcome.unwrap_or_else(|cause| {
        complain(&cause);
        ExitCode::from(CANNOT_RUN)
    })
}

fn command() -> Command {
    use settings::{ALLOW, CONFIG, DENY, LISTEN, MODE, TOKEN, WARN};
    let all = || settings::ALL.iter().map(|setting| setting.arg());
    let format = Arg::new("format")
        .long("format")
        .value_name("FORMAT")
        .value_parser(["text", "markdown", "json"])
        .default_value("text")
        .help("How to print");
    let url = Arg::new("url")
        .long("url")
        .value_name("URL")
        .help("The server [default: from the server's own settings]");
    let ca_cert = Arg::new("ca-cert")
        .long("ca-cert")
        .value_name("FILE")
        .help("A PEM certificate to trust for HTTPS");
    Command::new("ghes-scim")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .max_term_width(100)
        .args_conflicts_with_subcommands(true)
        .args(all())
        .subcommand(Command::new("serve").about("Start the server (the default)").args(all()))
        .subcommand(
            Command::new("rules")
                .about("Print the rules, with their levels and evidence")
                .args([MODE, ALLOW, WARN, DENY, CONFIG].map(|setting| setting.arg()))
                .arg(&format),
        )
        .subcommand(
            Command::new("report")
                .about("Print a running server's findings, and exit with 1 if there are any")
                .args([
                    url.clone(),
                    TOKEN.arg().help("An admin token [env: GHES_SCIM_TOKEN]"),
                    format,
                    ca_cert,
                ])
                .args([LISTEN, CONFIG].map(|setting| setting.arg())),
        )
        .subcommand(
            Command::new("healthcheck")
                .about("Exit with 0 if a running server is healthy, and otherwise with 1")
                .args([url, LISTEN.arg(), CONFIG.arg()]),
        )
}

fn dispatch(matches: &ArgMatches) -> Result<ExitCode, String> {
    let (name, matches) = matches.subcommand().unwrap_or(("serve", matches));
    let config = Config::load(matches)?;
    let option = |name| matches.try_get_one::<String>(name).ok().flatten().map(String::as_str);
    let format = match option("format") {
        Some("markdown") => Format::Markdown,
        Some("json") => Format::Json,
        _ => Format::Text,
    };
    let passed = match name {
        "rules" => {
            print(&rules::table(&config.levels, format));
            true
        }
        "report" => report::run(&config, option("url"), option("ca-cert"), format)?,
        "healthcheck" => client::check_health(&config, option("url"))
            .inspect_err(|cause| complain(cause))
            .is_ok(),
        _ => serve::run(config).map(|()| true)?,
    };
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[derive(Clone, Copy)]
enum Format {
    Text,
    Markdown,
    Json,
}

/// Unlike `print!`, this does not panic when the reader has gone.
fn print(text: &str) {
    let mut stdout = std::io::stdout().lock();
    let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
}

fn complain(cause: &str) {
    let _ = writeln!(std::io::stderr(), "ghes-scim: {}", cause.replace(char::is_control, " "));
}

fn one_line(error: &clap::Error) -> String {
    let suggestion =
        error.get(ContextKind::SuggestedArg).or(error.get(ContextKind::SuggestedSubcommand));
    let advice =
        suggestion.map_or("see --help".into(), |suggestion| format!("did you mean {suggestion}?"));
    // A stray word may be a token or a database URL that lost its flag, so it is not repeated.
    let is_flag = |word: String| {
        word.starts_with('-') && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let names_flag =
        error.get(ContextKind::InvalidArg).is_some_and(|word| is_flag(word.to_string()));
    let problem = match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
        (_, Some(word)) if command().find_subcommand(word.to_string()).is_some() => {
            format!("the command {word} has to come before the flags")
        }
        (ErrorKind::UnknownArgument, _) | (_, Some(_)) if !names_flag => {
            "an argument is neither a command nor the value of a flag".into()
        }
        _ => {
            let text = error.to_string();
            let first_paragraph = text.trim_start_matches("error: ").split("\n\n").next();
            first_paragraph.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
        }
    };
    format!("{problem}; {advice}")
}
