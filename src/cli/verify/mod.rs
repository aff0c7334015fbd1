//! The `ghes-scim verify` command, which tests a connector against ready-made scenarios.

mod command;
mod render;
mod replay;
mod report;

use std::cell::Cell;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::error::CommandError;
use super::output::{
    CommandFiles, CommandOutcome, Output, OutputArgs, TestFormat, print_stderr, progress_bar,
};
use super::private_server;
use crate::config::settings::{CLOUD, CONFIG, GHES_VERSION, SEED, SEED_JSON, Setting};
use crate::config::{Config, Flags, Token};
use crate::http::App;
use crate::model::Platform;
use crate::verify::{
    Choice, Expectations, GroupNamePattern, KnownDifference, Player, Scenario, ScenarioResult,
    ScenarioSelection, SelectionFlags, Verifier, VerifyError,
};
use command::ConnectorCommand;
use replay::Replay;
use report::VerifyReport;

/// Each scenario has a seed of its own.
const UNUSED_SETTINGS: &[&Setting] = &[SEED, SEED_JSON];

/// The slug in `SCIM_URL` on the cloud, unless `--enterprise` gives another.
const DEFAULT_ENTERPRISE: &str = "acme";
/// An outage lasts this share of `--timeout`, which leaves a connector time to back off and finish.
const OUTAGE_SHARE: u32 = 4;

const HELP: &str = "\
The command runs once for each step of each scenario. It has to make GHES match the source file,
and exit with 0 unless something failed. It gets these variables:
  SCIM_URL, SCIM_TOKEN   The SCIM root, and the token of the scenario's sandbox
  SCIM_SOURCE            The path of a JSON file with the people and the groups
  SCIM_STATE_DIR         A folder that lasts for the scenario

Example:
  ghes-scim verify --skip roles -- ./my-sync

--help also shows the settings of the server, such as --mode, --allow and --cloud.";

#[derive(Args)]
#[command(args = private_server::args(UNUSED_SETTINGS), after_help = HELP)]
pub struct VerifyArgs {
    /// The connector's command, with its arguments
    #[arg(required_unless_present = "list", trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    /// Print the scenarios, and run nothing
    #[arg(long)]
    list: bool,
    /// Run only these scenarios or areas: people, roles, groups, size, trouble or random
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    /// Skip these scenarios or areas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,
    /// Accept a known difference: deleted-leavers, display-name, email, roles, groups, members or needless-writes
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    accept: Vec<KnownDifference>,
    /// How the connector names a group, with {} for its name in the source
    #[arg(long, value_name = "PATTERN", default_value = "{}", allow_hyphen_values = true)]
    group_name: GroupNamePattern,
    /// Add this many generated histories
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    random: Option<u32>,
    /// Generate the same histories as the run that printed this seed
    #[arg(long, value_name = "SEED", requires = "random", value_parser = clap::value_parser!(u64).range(..1 << 53))]
    random_seed: Option<u64>,
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: TestFormat,
    #[command(flatten)]
    output: OutputArgs,
    /// Leave the server running afterwards, so that you can open a failure in the inspector
    #[arg(long)]
    keep: bool,
    /// Run this many scenarios at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Stop the command if one run takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &VerifyArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let first_seed =
        arguments.random_seed.unwrap_or_else(|| rand::random_range(100_000..1_000_000_000));
    if arguments.list {
        return list(arguments, first_seed, stdout);
    }
    let mut config = private_server::config(&arguments.flags, UNUSED_SETTINGS)?;
    if config.sandbox.platform().has_enterprise_urls {
        config.sandbox.enterprise.get_or_insert_with(|| DEFAULT_ENTERPRISE.into());
    }
    let platform = config.sandbox.platform();
    let selection = select(arguments, first_seed, platform)?;
    let output =
        private_server::open_report(&config, &arguments.command, &arguments.output, stdout)?;
    let is_streamed = matches!((&output, arguments.format), (Output::Stdout, TestFormat::Text));
    let admin = Arc::new(Token::random(platform));
    config.tokens.push(admin.clone());
    private_server::run(config, async |server, mut signals| {
        let origin = server.origin();
        let app = server.app.clone();
        let work = async {
            let mut results: Vec<_> = selection.scenarios.iter().map(not_run).collect();
            let signal = tokio::select! {
                played = play_all(arguments, &selection, &app, &origin, is_streamed, &mut results) => played.map(|()| None)?,
                signal = signals.next() => Some(signal),
            };
            let report = VerifyReport {
                results: &results,
                accepted: &arguments.accept,
                random_seed: arguments.random.and(Some(first_seed)),
                replay: &Replay::new(
                    &Vec::from_iter(std::env::args_os()),
                    &arguments.command,
                    &app.redactor,
                ),
            };
            output.write(if is_streamed {
                render::after_results(&report)
            } else {
                render::report(&report, arguments.format)
            })?;
            if let Some(signal) = signal {
                print_stderr("interrupted; the scenarios that had not finished count as skipped");
                return Ok(CommandOutcome::Exited(signal.exit_code()));
            }
            if arguments.keep {
                print_stderr(format_args!(
                    "the inspector is at {origin}/_emulator/ui/sandboxes until you press Ctrl-C; sign in with {}",
                    admin.secret()
                ));
                signals.next().await;
            }
            let has_failed = results.iter().any(|result| result.failure().is_some());
            Ok(if has_failed { CommandOutcome::Failed } else { CommandOutcome::Passed })
        };
        server.run_during(work).await
    })
}

fn select(
    arguments: &VerifyArgs,
    first_seed: u64,
    platform: &Platform,
) -> Result<ScenarioSelection, CommandError> {
    let VerifyArgs { only, skip, accept, random, .. } = arguments;
    let seeds = (first_seed..).take(random.unwrap_or(0) as usize).collect();
    Ok(ScenarioSelection::new(&SelectionFlags { only, skip, accepted: accept, seeds }, platform)?)
}

fn not_run((scenario, choice): &(Scenario, Choice)) -> ScenarioResult {
    let reason = if let Choice::Pointless(reason) = choice { Some(*reason) } else { None };
    ScenarioResult::skipped(scenario.clone(), reason)
}

fn list(
    arguments: &VerifyArgs,
    first_seed: u64,
    stdout: Output,
) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(&arguments.flags, &[GHES_VERSION, CLOUD, CONFIG])?;
    let selection = select(arguments, first_seed, config.sandbox.platform())?;
    let mut files = CommandFiles::new(&config, &[])?;
    files.add_command(&arguments.command);
    let output = files.open_report(&arguments.output, stdout)?;
    output.write(render::list(&Vec::from_iter(selection.chosen()), arguments.format)?)?;
    Ok(CommandOutcome::Passed)
}

/// Plays the chosen scenarios, and puts each result at its scenario's place in `results`. If the report
/// `is_streamed`, each result's line of it is written at once.
async fn play_all(
    arguments: &VerifyArgs,
    selection: &ScenarioSelection,
    app: &App,
    origin: &str,
    is_streamed: bool,
    results: &mut [ScenarioResult],
) -> Result<(), CommandError> {
    let timeout = Duration::from_secs(arguments.timeout.into());
    let expectations = Expectations {
        has_groups: selection.has_groups,
        group_name: arguments.group_name.clone(),
        accepted: arguments.accept.clone(),
    };
    let player = Player {
        connector: ConnectorCommand {
            words: &arguments.command,
            scim_url: format!("{origin}{}", app.config.sandbox.scim_root()),
            timeout,
        },
        sandboxes: &app.sandboxes,
        settings: &app.config.sandbox,
        redactor: &app.redactor,
        expectations: &expectations,
        outage_limit: timeout / OUTAGE_SHARE,
        has_connected: Cell::new(false),
    };
    let verifier = Verifier::new(player, arguments.keep);
    let progress = progress_bar(selection.chosen().count());
    let all = selection.scenarios.iter().zip(results);
    let chosen = all.filter(|((_, choice), _)| matches!(choice, Choice::Run));
    let play = async |((scenario, _), result): (&(Scenario, Choice), &mut ScenarioResult)| {
        progress.set_message(scenario.name.clone());
        *result = verifier.verify(scenario).await?;
        progress.inc(1);
        if is_streamed {
            progress.suspend(|| Output::Stdout.write(render::result_line(result)))?;
        } else if !io::stderr().is_terminal() {
            // There is no bar then, and a CI job must not look stuck.
            let _ = io::stderr().write_all(render::result_line(result).as_bytes());
        }
        Ok(())
    };
    let played = stream::iter(chosen).map(play).buffer_unordered(arguments.jobs.into());
    played.try_collect().await.map_err(|error| explain(error, app))
}

/// Adds what the main directory has seen, since a request with a wrong token ends up there.
fn explain(error: CommandError, app: &App) -> CommandError {
    match error {
        CommandError::Verify(VerifyError::NoRequest(ending)) if app.main.journal.total() > 0 => {
            let ending = format!("{ending}; its requests had another token or none");
            VerifyError::NoRequest(ending).into()
        }
        error => error,
    }
}
