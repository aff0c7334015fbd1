//! Logs go to standard error, so that standard output holds only what a script waits for.

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::config::Config;

pub fn start(config: &Config) {
    // Only our own lines: nobody has checked what the libraries' lines may hold.
    let filter = Targets::new().with_target(env!("CARGO_CRATE_NAME"), config.log_level);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let registry = tracing_subscriber::registry().with(filter);
    let _ = match config.json_logs {
        true => registry.with(lines.json().flatten_event(true)).try_init(),
        false => registry.with(lines).try_init(),
    };
}
