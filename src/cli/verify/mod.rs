//! The `ghes-scim verify` command, which tests a connector or a provider against ready-made scenarios.

mod arguments;
mod command;
mod keys;
mod render;
mod replay;
mod report;
mod sandboxed;
mod screen;
mod service;
mod session;

use std::sync::Arc;

use super::error::CommandError;
use super::output::{CommandFiles, CommandOutcome, Output, TestFormat, print_stderr};
use super::private_server;
use crate::config::settings::{CLOUD, CONFIG, GHES_VERSION};
use crate::config::{Config, Token};
use crate::verify::{Expectations, Status, Target, limit_pages};
use arguments::UNUSED_SETTINGS;
use replay::Replay;
use report::VerifyReport;
use session::Session;

pub use arguments::VerifyArgs;

/// The slug in `SCIM_URL` on the cloud, unless `--enterprise` gives another.
const DEFAULT_ENTERPRISE: &str = "acme";

pub fn run(arguments: &VerifyArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let first_seed =
        arguments.random_seed.unwrap_or_else(|| rand::random_range(100_000..1_000_000_000));
    if arguments.list {
        return list(arguments, first_seed, stdout);
    }
    let mut config = config(arguments)?;
    let platform = config.sandbox.platform();
    let selection = arguments.select(first_seed, platform)?;
    let output =
        private_server::open_report(&config, &arguments.command, &arguments.output, stdout)?;
    let is_streamed = !arguments.service
        && matches!((&output, arguments.format), (Output::Stdout, TestFormat::Text));
    let has_own_token = !config.tokens.is_empty();
    let scim_token =
        config.tokens.first().cloned().unwrap_or_else(|| Token::random_for_scim(platform).into());
    let admin = Arc::new(Token::random(platform));
    if !has_own_token {
        config.tokens.push(scim_token.clone());
    }
    config.tokens.push(admin.clone());
    private_server::run(config, async |server, signals| {
        let app = server.app.clone();
        let mut session = Session {
            arguments,
            app: &app,
            origin: server.origin(),
            admin: &admin,
            expectations: &Expectations {
                has_groups: selection.has_groups,
                group_name: arguments.expectations.group_name.clone(),
                accepted: arguments.expectations.accept.clone(),
            },
            selection: &selection,
            signals,
            results: selection.not_run(),
            remarks: Vec::new(),
        };
        let work = async {
            let ending = match arguments.target() {
                Target::Command => Ok(sandboxed::play(&mut session, is_streamed).await?),
                Target::Service => service::play(&mut session, &scim_token, has_own_token).await,
                Target::Tour => service::guide(&mut session, &scim_token, has_own_token).await,
            };
            let results = &session.results;
            // A provider may have taken hours to get this far, so an error does not discard that.
            if ending.is_ok() || results.iter().any(|it| !matches!(it.status, Status::Skipped(_))) {
                let all_arguments = Vec::from_iter(std::env::args_os());
                let report = VerifyReport {
                    results,
                    remarks: &session.remarks,
                    accepted: &arguments.expectations.accept,
                    random_seed: arguments.random.and(Some(first_seed)),
                    replay: &Replay::new(&all_arguments, &arguments.command, &app.redactor),
                };
                output.write(if is_streamed {
                    render::after_results(&report)
                } else {
                    render::report(&report, arguments.format)
                })?;
            }
            if let Some(signal) = ending? {
                print_stderr("interrupted; the scenarios that had not finished count as skipped");
                return Ok(CommandOutcome::Exited(signal.exit_code()));
            }
            let has_failed = results.iter().any(|result| result.failure().is_some());
            if arguments.keep {
                print_stderr(format_args!(
                    "the inspector is at {} until you press Ctrl-C; sign in with {}",
                    session.inspector(),
                    admin.secret()
                ));
                session.signals.next().await;
            }
            Ok(if has_failed { CommandOutcome::Failed } else { CommandOutcome::Passed })
        };
        server.run_during(work).await
    })
}

fn config(arguments: &VerifyArgs) -> Result<Config, CommandError> {
    let mut config = if arguments.service {
        private_server::config_with_address(&arguments.flags, UNUSED_SETTINGS)?
    } else {
        private_server::config(&arguments.flags, UNUSED_SETTINGS)?
    };
    if config.sandbox.platform().has_enterprise_urls {
        config.sandbox.enterprise.get_or_insert_with(|| DEFAULT_ENTERPRISE.into());
    }
    limit_pages(&mut config.sandbox);
    Ok(config)
}

fn list(
    arguments: &VerifyArgs,
    first_seed: u64,
    stdout: Output,
) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(&arguments.flags, &[GHES_VERSION, CLOUD, CONFIG])?;
    let selection = arguments.select(first_seed, config.sandbox.platform())?;
    let mut files = CommandFiles::new(&config, &[])?;
    files.add_command(&arguments.command);
    let output = files.open_report(&arguments.output, stdout)?;
    output.write(render::list(&Vec::from_iter(selection.chosen()), arguments.format)?)?;
    Ok(CommandOutcome::Passed)
}
