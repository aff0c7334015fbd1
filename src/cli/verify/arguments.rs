//! The flags of `verify`.

use std::ffi::OsString;
use std::time::Duration;

use clap::Args;

use crate::cli::error::CommandError;
use crate::cli::expectations::ExpectationArgs;
use crate::cli::output::{OutputArgs, TestFormat};
use crate::cli::private_server;
use crate::config::Flags;
use crate::config::settings::{LISTEN, SEED, SEED_JSON, Setting};
use crate::model::Platform;
use crate::verify::{Domain, ScenarioSelection, SelectionFlags, Target};

/// Each scenario has a seed of its own.
pub const UNUSED_SETTINGS: &[&Setting] = &[SEED, SEED_JSON];

const RUN_SECONDS: u32 = 60;
const ROUND_SECONDS: u32 = 300;

const HELP: &str = "\
The command runs once for each step of each scenario. It has to make GHES match the source file,
and exit with 0 unless something failed. It gets these variables:
  SCIM_URL, SCIM_TOKEN   The SCIM root, and the token of the scenario's sandbox
  SCIM_SOURCE            The path of a JSON file with the people and the groups
  SCIM_STATE_DIR         A folder that lasts for the scenario
  SCIM_CA_CERT           With --tls-self-signed, the path of the certificate

With --service, there is one URL and one token, which --base-url and --token can set. Without
--token, it prints a new one that has only the SCIM scope. The command runs once for each round, and
only has to put the source file into your identity provider.

Examples:
  ghes-scim verify --skip roles -- ./my-sync
  ghes-scim verify --service --token T --domain example.com -- ./change-my-provider
  ghes-scim verify --service --base-url https://my-tunnel.example --domain example.com

--help also shows the settings of the server, such as --mode, --allow and --cloud.";

#[derive(Args)]
#[command(
    arg = LISTEN.arg().requires("service").help("With --service, the address to listen on [default: 127.0.0.1:8080]"),
    args = private_server::args(UNUSED_SETTINGS),
    after_help = HELP,
)]
pub struct VerifyArgs {
    /// The connector's command, with its arguments
    #[arg(required_unless_present_any = ["list", "service"], trailing_var_arg = true, value_name = "COMMAND")]
    pub command: Vec<OsString>,
    /// Test an identity provider, which sends when it likes. Without a command, guide a person through its console
    #[arg(long, conflicts_with_all = ["random", "jobs"])]
    pub service: bool,
    /// With --service, the domain of the users, which the provider has to accept
    #[arg(long, default_value = "example.com", requires = "service")]
    pub domain: Domain,
    /// Print the scenarios, and run nothing
    #[arg(long)]
    pub list: bool,
    /// Run only these scenarios or areas: people, roles, groups, size, trouble or random
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Skip these scenarios or areas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub skip: Vec<String>,
    #[command(flatten)]
    pub expectations: ExpectationArgs,
    /// Add this many generated histories
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    pub random: Option<u32>,
    /// Generate the same histories as the run that printed this seed
    #[arg(long, value_name = "SEED", requires = "random", value_parser = clap::value_parser!(u64).range(..1 << 53))]
    pub random_seed: Option<u64>,
    /// The format of the report
    #[arg(long, default_value = "text")]
    pub format: TestFormat,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Leave the server running afterwards, so that you can open a failure in the inspector
    #[arg(long)]
    pub keep: bool,
    /// Run this many scenarios at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    pub jobs: u16,
    /// Stop the command if one run takes longer than this. With --service, wait this long for the provider in each round [default: 60, or 300 with --service]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: Option<u32>,
    #[command(flatten)]
    pub flags: Flags,
}

impl VerifyArgs {
    pub fn target(&self) -> Target {
        if !self.service {
            Target::Command
        } else if self.command.is_empty() && !self.list {
            Target::Tour
        } else {
            Target::Service
        }
    }

    pub fn timeout(&self) -> Duration {
        let default = if self.service { ROUND_SECONDS } else { RUN_SECONDS };
        Duration::from_secs(self.timeout.unwrap_or(default).into())
    }

    /// A provider that syncs in seconds may still need minutes to take in a company.
    pub fn command_timeout(&self) -> Duration {
        let least = if self.service { ROUND_SECONDS } else { 0 };
        self.timeout().max(Duration::from_secs(least.into()))
    }

    pub fn select(
        &self,
        first_seed: u64,
        platform: &Platform,
    ) -> Result<ScenarioSelection, CommandError> {
        if self.target() == Target::Tour && self.timeout.is_some() {
            return Err(CommandError::Usage(
                "--timeout needs a command, because the guided tour has no deadline".into(),
            ));
        }
        let flags = SelectionFlags {
            target: self.target(),
            only: &self.only,
            skip: &self.skip,
            accepted: &self.expectations.accept,
            seeds: (first_seed..).take(self.random.unwrap_or(0) as usize).collect(),
        };
        Ok(ScenarioSelection::new(&flags, platform)?)
    }
}
