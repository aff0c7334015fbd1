//! The `ghes-scim compare` command, which shows where a real GHES responds differently from the
//! emulator.

mod emulator;
mod files;
mod print;
mod real_server;
mod release;

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::error::CommandError;
use super::output::{CommandFiles, CommandOutcome, Format, Output, OutputArgs};
use crate::compare::{self, Comparison};
use crate::config::settings::{self, *};
use crate::config::{Config, Flags};
use emulator::Emulator;

const EXAMPLES: &str = "Examples:
  Ask your GHES, and change nothing:
    ghes-scim compare --url https://ghes.example.com/api/v3/scim/v2 --token \"$TOKEN\"

  Ask everything, keep the answers, and make the emulator give them:
    ghes-scim compare --url https://ghes.example.com --token \"$TOKEN\" --write --record ghes.json --write-config ghes.toml

  Check that again later, with no network:
    ghes-scim compare --recording ghes.json --config ghes.toml";

#[derive(Args)]
#[command(
    args = settings::args(&[MODE, ALLOW, WARN, DENY, GHES_VERSION, CLOUD, IDP, LOGIN_CONFLICT, ENTERPRISE, MAX_PAGE_SIZE, PATCH_REPLY_LIMIT, CONFIG]),
    group = ArgGroup::new("server").required(true).args(["url", "recording"]),
    after_help = EXAMPLES,
)]
pub struct CompareArgs {
    /// The SCIM root of your GHES
    #[arg(long)]
    url: Option<String>,
    /// A token of your GHES with the scope scim:enterprise [env: GHES_SCIM_TOKEN]
    #[arg(long = "token", value_name = "TOKEN", allow_hyphen_values = true)]
    secret: Option<String>,
    /// The server's certificate or its issuer's, in PEM or DER, to trust for HTTPS
    #[arg(long, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    /// Also create, change and delete a few users. On GHES, each one leaves a suspended account
    #[arg(long)]
    write: bool,
    /// Save the server's answers to a file that is safe to publish
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Compare against saved answers, with no network
    #[arg(long, value_name = "FILE", conflicts_with_all = ["secret", "ca_cert", "record"])]
    recording: Option<PathBuf>,
    /// Write a config file with the settings that make the emulator respond as the server does
    #[arg(long, value_name = "FILE")]
    write_config: Option<PathBuf>,
    /// Let --record and --write-config replace a file that holds something else
    #[arg(long)]
    force: bool,
    /// The output format
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &CompareArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(&arguments.flags, &used_settings(arguments))?;
    let mut named = CommandFiles::new(&config, &[])?;
    for (flag, path) in [("--recording", &arguments.recording), ("--ca-cert", &arguments.ca_cert)] {
        if let Some(path) = path {
            named.add_input(flag, path);
        }
    }
    let output = named.open_report(&arguments.output, stdout)?;
    let CompareArgs { record, write_config, force, .. } = arguments;
    let record = named.open_own("--record", record.as_deref(), files::is_recording, *force)?;
    let write_config = named.open_own(
        "--write-config",
        write_config.as_deref(),
        files::is_written_config,
        *force,
    )?;

    let mut settings = config.sandbox.clone();
    let runtime = tokio::runtime::Runtime::new().map_err(CommandError::Start)?;
    let emulator = Emulator::start(&runtime, config)?;
    let recording = match &arguments.recording {
        Some(path) => files::read_recording(path)?,
        None => {
            let url = arguments.url.as_deref().unwrap_or_default();
            let endpoint = real_server::endpoint(url, arguments.secret.as_deref(), &settings)?;
            if settings.platform().has_enterprise_urls {
                settings.enterprise.clone_from(&endpoint.enterprise);
            }
            real_server::record(&runtime, &endpoint, arguments.ca_cert.as_deref(), arguments.write)?
        }
    };
    if let Some(file) = record {
        file.write(recording.text())?;
    }

    let emulate = |settings: &_| emulator.answers(settings, recording.has_writes());
    let probes = compare::probes();
    let answers = emulate(&settings)?;
    let choice = release::choose(recording.ghes_version.as_deref(), &settings);
    let fit = |file: Output| {
        let fitted = match choice.release {
            Some(release) => {
                let start = emulator.config().sandbox_of_release(release)?;
                compare::fit_settings(
                    &probes,
                    &recording.probes,
                    &start,
                    &emulate(&start)?,
                    emulate,
                )?
            }
            None => {
                compare::fit_settings(&probes, &recording.probes, &settings, &answers, emulate)?
            }
        };
        file.write(files::config_text(&fitted)).map(|()| fitted)
    };
    let fitted = write_config.map(fit).transpose()?;
    let comparison = Comparison::new(&probes, &recording.probes, &answers);
    output.write(print::report(
        &comparison,
        recording.ghes_version.as_deref(),
        choice.remark.as_deref(),
        fitted.as_ref(),
        arguments.format,
    ))?;
    Ok(if comparison.different().next().is_none() {
        CommandOutcome::Passed
    } else {
        CommandOutcome::Failed
    })
}

fn used_settings(arguments: &CompareArgs) -> Vec<&'static Setting> {
    let mut used = [PER_SANDBOX, &[CONFIG]].concat();
    // The probes run without a rate limit, but a written config keeps it.
    if arguments.write_config.is_none() {
        used.retain(|setting| *setting != RATE_LIMIT);
    }
    used
}
