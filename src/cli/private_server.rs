//! A server that exists only for one command: in memory, on a free port, with random tokens, and
//! silent unless a log is asked for.

use std::net::{Ipv4Addr, SocketAddr};

use super::error::CommandError;
use super::logging;
use super::output::print_stderr;
use super::server::Server;
use super::signals::ShutdownSignals;
use crate::config::settings::{
    self, DATABASE, DATABASE_CONNECTIONS, LISTEN, LOG_FORMAT, LOG_LEVEL, NO_CONTROL, Setting,
};
use crate::config::{Config, Flags};
use crate::store::DatabaseUrl;

/// A private server has its own values for these settings.
const FIXED: [&Setting; 4] = [LISTEN, DATABASE, DATABASE_CONNECTIONS, NO_CONTROL];

/// Returns the flags of the settings that a private server takes, apart from the command's `unused`.
pub fn args(unused: &[&Setting]) -> Vec<clap::Arg> {
    let is_taken =
        |setting: &&Setting| FIXED.iter().chain(unused).all(|it| it.name != setting.name);
    settings::ALL.iter().copied().filter(is_taken).map(Setting::arg).collect()
}

/// Loads the settings, and replaces those that a private server does not take.
pub fn config(flags: &Flags, unused: &[&Setting]) -> Result<Config, CommandError> {
    let mut config = Config::load(flags)?;
    for name in FIXED.iter().chain(unused).filter_map(|setting| config.name_if_set(setting)) {
        print_stderr(format_args!(
            "{name} is ignored, because this command runs a server of its own"
        ));
    }
    for warning in &config.sandbox.warnings {
        print_stderr(warning);
    }
    config.listen = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
    config.database = DatabaseUrl::Memory;
    config.database_connections = None;
    config.control = true;
    Ok(config)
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
