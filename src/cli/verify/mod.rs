//! The `ghes-scim verify` command, which tests a connector against ready-made scenarios.

mod command;
mod render;

use std::cell::Cell;
use std::ffi::OsString;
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
use crate::verify::{
    SCENARIOS, Scenario, ScenarioResult, ScenarioSelection, Verifier, VerifyError,
};
use command::ConnectorCommand;

/// Each scenario has a seed of its own.
const UNUSED_SETTINGS: &[&Setting] = &[SEED, SEED_JSON];

const HELP: &str = "\
The command runs once for each step of each scenario. It has to make GHES match the source file,
and exit with 0 unless something failed. It gets these variables:
  SCIM_URL, SCIM_TOKEN   The SCIM root, and the token of the scenario's sandbox
  SCIM_SOURCE            The path of a JSON file with the people and the groups
  SCIM_STATE_DIR         A folder that lasts for the scenario

Example:
  ghes-scim verify --skip roles -- ./my-sync";

#[derive(Args)]
#[command(args = private_server::args(UNUSED_SETTINGS), after_help = HELP)]
pub struct VerifyArgs {
    /// The connector's command, with its arguments
    #[arg(required_unless_present = "list", trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    /// Print the scenarios, and run nothing
    #[arg(long)]
    list: bool,
    /// Run only these scenarios or areas: people, roles, groups, size or trouble
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
    /// Skip these scenarios or areas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,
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
    if arguments.list {
        return list(arguments, stdout);
    }
    let mut config = private_server::config(&arguments.flags, UNUSED_SETTINGS)?;
    let platform = config.sandbox.platform();
    let selection = ScenarioSelection::new(&arguments.only, &arguments.skip, platform)?;
    let output =
        private_server::open_report(&config, &arguments.command, &arguments.output, stdout)?;
    let admin = Arc::new(Token::random(platform));
    config.tokens.push(admin.clone());
    private_server::run(config, async |server, mut signals| {
        let origin = server.origin();
        let app = server.app.clone();
        let work = async {
            let mut results: Vec<_> = SCENARIOS.iter().map(ScenarioResult::skipped).collect();
            let signal = tokio::select! {
                played = play_all(arguments, &selection, &app, &origin, &mut results) => played.map(|()| None)?,
                signal = signals.next() => Some(signal),
            };
            output.write(render::report(&results, arguments.format))?;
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

fn list(arguments: &VerifyArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(&arguments.flags, &[GHES_VERSION, CLOUD, CONFIG])?;
    let selection =
        ScenarioSelection::new(&arguments.only, &arguments.skip, config.sandbox.platform())?;
    let mut files = CommandFiles::new(&config, &[])?;
    files.add_command(&arguments.command);
    let output = files.open_report(&arguments.output, stdout)?;
    let chosen: Vec<&Scenario> = SCENARIOS.iter().filter(|it| selection.includes(it)).collect();
    output.write(render::list(&chosen, arguments.format)?)?;
    Ok(CommandOutcome::Passed)
}

/// Plays the chosen scenarios, and puts each result at its scenario's place in `results`.
async fn play_all(
    arguments: &VerifyArgs,
    selection: &ScenarioSelection,
    app: &App,
    origin: &str,
    results: &mut [ScenarioResult],
) -> Result<(), CommandError> {
    let verifier = Verifier {
        connector: ConnectorCommand {
            words: &arguments.command,
            scim_url: format!("{origin}{}", app.config.sandbox.scim_root()),
            timeout: Duration::from_secs(arguments.timeout.into()),
        },
        sandboxes: &app.sandboxes,
        settings: &app.config.sandbox,
        redactor: &app.redactor,
        has_groups: selection.has_groups(),
        keeps_sandboxes: arguments.keep,
        has_connected: Cell::new(false),
    };
    let progress = progress_bar(SCENARIOS.iter().filter(|it| selection.includes(it)).count());
    let chosen = SCENARIOS.iter().zip(results).filter(|(scenario, _)| selection.includes(scenario));
    let play = async |(scenario, result): (&'static Scenario, &mut ScenarioResult)| {
        progress.set_message(scenario.name);
        *result = verifier.play(scenario).await?;
        progress.inc(1);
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
