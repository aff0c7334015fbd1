//! A server that exists only for one command: in memory, on a free port, with random tokens, and
//! silent unless a log is asked for.

use std::ffi::OsString;
use std::net::{Ipv4Addr, SocketAddr};

use super::error::CommandError;
use super::logging;
use super::output::{CommandFiles, Output, OutputArgs, print_stderr};
use super::server::Server;
use super::signals::ShutdownSignals;
use crate::config::settings::{
    self, DATABASE, DATABASE_CONNECTIONS, LISTEN, LOG_FORMAT, LOG_LEVEL, NO_CONTROL, Setting,
    TLS_SELF_SIGNED,
};
use crate::config::{Config, Flags};
use crate::store::DatabaseUrl;

/// A private server has its own values for these settings.
const FIXED: [&Setting; 4] = [LISTEN, DATABASE, DATABASE_CONNECTIONS, NO_CONTROL];

/// Returns the settings that a private server takes, apart from the command's `unused`.
fn taken(unused: &[&Setting]) -> Vec<&'static Setting> {
    settings::ALL.iter().copied().filter(|it| !FIXED.contains(it) && !unused.contains(it)).collect()
}

pub fn args(unused: &[&Setting]) -> Vec<clap::Arg> {
    // They are many more than the command's own flags, so only `--help` shows them.
    settings::args(&taken(unused)).into_iter().map(|arg| arg.hide_short_help(true)).collect()
}

/// Loads the settings that a private server takes, and warns of the others.
pub fn config(flags: &Flags, unused: &[&Setting]) -> Result<Config, CommandError> {
    let mut config = load(flags, &taken(unused), unused)?;
    config.listen = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
    Ok(config)
}

/// Works like [`config`], for a server that somebody else has to find at `--listen`.
pub fn config_with_address(flags: &Flags, unused: &[&Setting]) -> Result<Config, CommandError> {
    load(flags, &[taken(unused), vec![LISTEN]].concat(), unused)
}

fn load(
    flags: &Flags,
    taken: &[&'static Setting],
    unused: &[&Setting],
) -> Result<Config, CommandError> {
    let mut config = Config::load_only(flags, taken)?;
    let ignored = FIXED.iter().chain(unused).filter(|setting| !taken.contains(setting));
    for name in ignored.filter_map(|setting| config.name_if_set(setting)) {
        print_stderr(format_args!(
            "{name} is ignored, because this command runs a server of its own"
        ));
    }
    for warning in &config.sandbox.warnings {
        print_stderr(warning);
    }
    config.database = DatabaseUrl::Memory;
    Ok(config)
}

/// Returns where the report goes, for a server that `command` is run against.
pub fn open_report(
    config: &Config,
    command: &[OsString],
    arguments: &OutputArgs,
    stdout: Output,
) -> Result<Output, CommandError> {
    let mut files = CommandFiles::new(config, &[TLS_SELF_SIGNED])?;
    files.add_command(command);
    files.open_report(arguments, stdout)
}

/// Starts the server, and passes it to `work` together with the signals that this process gets.
pub fn run<T>(
    config: Config,
    work: impl AsyncFnOnce(Server, ShutdownSignals) -> Result<T, CommandError>,
) -> Result<T, CommandError> {
    let wants_log = [LOG_LEVEL, LOG_FORMAT].iter().any(|it| config.name_if_set(it).is_some());
    let log =
        wants_log.then(|| logging::start(&config)).transpose().map_err(CommandError::Start)?;
    let runtime = tokio::runtime::Runtime::new().map_err(CommandError::Start)?;
    let result = runtime.block_on(async {
        let server = Server::start(config).await?;
        work(server, ShutdownSignals::listen_for_all().map_err(CommandError::Signals)?).await
    });
    runtime.shutdown_background();
    if let Some(log) = log {
        log.flush();
    }
    result
}
