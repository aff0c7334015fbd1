//! The server process: its settings, its connections and its limits.

mod configuration;
mod connections;
mod https;
mod limits;
mod logging;
mod proxies;
mod start_and_stop;
