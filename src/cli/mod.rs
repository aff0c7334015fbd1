//! The command line. Each command has its own file or folder, which also defines its arguments.

mod app;
mod apply;
mod client;
mod compare;
#[cfg(unix)]
mod descendants;
mod error;
mod exec;
mod expectations;
mod healthcheck;
mod input;
mod logging;
mod output;
mod private_server;
mod process;
mod rehearse;
mod remote;
mod report;
mod rules;
mod serve;
mod server;
mod signals;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use error::CommandError;
use output::{CommandOutcome, Output, print_stderr, stream};

/// The exit code of a command that could not run. Code 1 means that it ran and found problems.
const CANNOT_RUN: u8 = 2;

#[derive(Parser)]
#[command(version, about, long_about = None, max_term_width = 100, args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::ServeArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Start the server (the default)
    Serve(serve::ServeArgs),
    /// Test a connector against ready-made scenarios, and exit with 1 if any fails
    Verify(verify::VerifyArgs),
    /// Run a command against a temporary server, and then print the same report as report --strict
    Exec(exec::ExecArgs),
    /// Show what turning SCIM on would do to your people, and exit with 1 if there are problems
    Rehearse(rehearse::RehearseArgs),
    /// Check a plan or a file of links against a GHES, and with --write carry it out
    Apply(apply::ApplyArgs),
    /// Send the same requests to a real GHES and to the emulator, and exit with 1 if the responses
    /// differ
    Compare(compare::CompareArgs),
    /// Print the rules, with their levels and evidence
    Rules(rules::RulesArgs),
    /// Print a running server's findings and notes, and exit with 1 if there are findings
    Report(report::ReportArgs),
    /// Exit with 0 if a running server is healthy, and otherwise with 1
    Healthcheck(healthcheck::HealthcheckArgs),
}

/// Runs the `ghes-scim` command with this process's arguments.
pub fn run() -> ExitCode {
    let outcome = match CommandLine::try_parse() {
        Ok(CommandLine { command, serve }) => {
            let command = command.unwrap_or(Command::Serve(serve));
            command.run(Output::Stdout).inspect(|outcome| command.point_to_report(outcome))
        }
        Err(help) if !help.use_stderr() => print_help(&help),
        Err(error) => Err(CommandError::from_clap(&error, &CommandLine::command())),
    };
    match outcome {
        Ok(CommandOutcome::Passed) => ExitCode::SUCCESS,
        Ok(CommandOutcome::Failed) => ExitCode::FAILURE,
        Ok(CommandOutcome::Exited(code)) => ExitCode::from(code),
        Err(error) => {
            print_stderr(error);
            ExitCode::from(CANNOT_RUN)
        }
    }
}

/// Lets clap print the help or the version, because it knows whether to use colours.
fn print_help(help: &clap::Error) -> Result<CommandOutcome, CommandError> {
    let printed = help.print().and_then(|()| io::stdout().flush());
    printed.or_else(stream::forgive_closed_pipe).map_err(CommandError::Stdout)?;
    Ok(CommandOutcome::Passed)
}

impl Command {
    fn run(&self, stdout: Output) -> Result<CommandOutcome, CommandError> {
        match self {
            Self::Serve(arguments) => serve::run(arguments),
            Self::Verify(arguments) => verify::run(arguments, stdout),
            Self::Exec(arguments) => exec::run(arguments, stdout),
            Self::Rehearse(arguments) => rehearse::run(arguments, stdout),
            Self::Apply(arguments) => apply::run(arguments),
            Self::Compare(arguments) => compare::run(arguments, stdout),
            Self::Rules(arguments) => rules::run(arguments, stdout),
            Self::Report(arguments) => report::run(arguments, stdout),
            Self::Healthcheck(arguments) => healthcheck::run(arguments),
        }
    }

    /// A CI job's log would otherwise show a failure with no reason.
    fn point_to_report(&self, outcome: &CommandOutcome) {
        let file = match (self, outcome) {
            (Self::Exec(arguments), CommandOutcome::Failed | CommandOutcome::Exited(_)) => {
                arguments.output.file()
            }
            (Self::Rehearse(arguments), CommandOutcome::Failed) => arguments.output.file(),
            (Self::Compare(arguments), CommandOutcome::Failed) => arguments.output.file(),
            (Self::Report(arguments), CommandOutcome::Failed) => arguments.output.file(),
            // `verify` prints each result on standard error, and the others have no such file.
            _ => None,
        };
        if let Some(file) = file.filter(|it| it.is_file()) {
            print_stderr(format_args!(
                "the run has failed, and its report is in {}",
                file.display()
            ));
        }
    }
}
