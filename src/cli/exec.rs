//! The `ghes-scim exec` command, which runs a command against a server of its own and then prints
//! the strict report.

use std::ffi::OsString;
use std::process::ExitStatus;
use std::sync::Arc;

use clap::Args;
use tokio::process::Command;

use super::error::CommandError;
use super::output::{CommandOutcome, Output, OutputArgs, TestFormat};
use super::process::{self, Process};
use super::signals::{ShutdownSignals, StopSignal};
use super::{private_server, report};
use crate::config::{Flags, Token};

const HELP: &str = "\
The command gets these variables:
  SCIM_URL, SCIM_TOKEN         The SCIM root, and a token with the scope scim:enterprise
                               (admin:enterprise before GHES 3.16)
  GHES_URL, GHES_ADMIN_TOKEN   The server, and a token for REST and the control API
  SCIM_CA_CERT                 With --tls-self-signed, the path of the certificate

The server's log is off, unless you set --log-level or --log-format.

Examples:
  ghes-scim exec --mode strict -- pytest
  ghes-scim exec --format junit --output scim.xml -- pytest";

#[derive(Args)]
#[command(args = private_server::args(&[]), after_help = HELP)]
pub struct ExecArgs {
    /// The command to run, with its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: TestFormat,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &ExecArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let mut config = private_server::config(&arguments.flags, &[])?;
    let output =
        private_server::open_report(&config, &arguments.command, &arguments.output, stdout)?;
    let platform = config.sandbox.platform();
    let scim = Arc::new(Token::random_for_scim(platform));
    let admin = Arc::new(Token::random(platform));
    config.tokens.extend([scim.clone(), admin.clone()]);
    let (status, report) = private_server::run(config, async |server, signals| {
        let origin = server.origin();
        let app = server.app.clone();
        let certificate = app.config.self_signed_certificate();
        let mut command = process::command(&arguments.command, certificate.as_deref());
        command
            .env("SCIM_URL", server.scim_url())
            .env("SCIM_TOKEN", scim.secret())
            .env("GHES_URL", origin)
            .env("GHES_ADMIN_TOKEN", admin.secret());
        let status = server.run_during(run_command(command, signals)).await?;
        Ok((status, app.report()))
    })?;
    let exit_code = process::exit_code(status);
    output.write(report::render(&report, None, arguments.format, true, Some(exit_code)))?;
    Ok(if status.success() {
        report::outcome(&report, true)
    } else {
        CommandOutcome::Exited(exit_code)
    })
}

/// Runs the command to its end, and passes signals on to it. The server keeps running meanwhile, so
/// that the command can clean up after a signal.
async fn run_command(
    mut command: Command,
    mut signals: ShutdownSignals,
) -> Result<ExitStatus, CommandError> {
    // A command such as a debugger can read the terminal only from our own process group.
    let is_in_foreground = process::is_in_foreground();
    let mut process = if is_in_foreground {
        Process::spawn_in_foreground(&mut command)?
    } else {
        Process::spawn_group(&mut command)?
    };
    let mut was_signalled = false;
    let status = loop {
        tokio::select! {
            status = process.wait() => break status,
            signal = signals.next() => match signal {
                // The terminal has sent its Ctrl-C to the command too.
                StopSignal::Interrupt if is_in_foreground => {}
                _ if was_signalled => process.kill(),
                _ => {
                    process.signal(signal);
                    was_signalled = true;
                }
            },
        }
    };
    process.end().await;
    status
}
