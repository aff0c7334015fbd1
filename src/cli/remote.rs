//! The address, the token and the client of a real server, for `compare` and `apply`.

use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;

use tokio::runtime::Runtime;
use url::Url;

use super::error::CommandError;
use super::output::print_stderr;
use super::signals::ShutdownSignals;
use crate::compare::{Interrupts, Remote};
use crate::config::settings::TOKEN;
use crate::config::{self, SettingError};
use crate::net::{self, Proxy, Trust};

/// Checks `--url` and `--token`. The token is used literally, without the `TOKEN=SCOPE` syntax of
/// `serve`.
pub fn url_and_token(
    command: &str,
    url: &str,
    token: Option<&str>,
) -> Result<(Url, String), CommandError> {
    let usage = CommandError::Usage;
    let url = config::base_url(url).ok().and_then(|_| Url::parse(url).ok());
    let url = url.ok_or_else(|| usage(format!("--url: {}", SettingError::Url)))?;
    let token = token.map(Into::into).or(std::env::var(TOKEN.variable()).ok());
    let token = token.ok_or_else(|| {
        usage(format!(
            "{command} needs the server's token; give it with --token or {}",
            TOKEN.variable()
        ))
    })?;
    let token = token.trim();
    if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(usage(format!("--token: {}", SettingError::Token)));
    }
    if url.scheme() == "http" && !net::is_loopback(&url) {
        print_stderr("the URL is not HTTPS, so the token travels unencrypted");
    }
    Ok((url, token.into()))
}

pub fn connect<'a>(
    origin: &str,
    ca_cert: Option<&Path>,
    interrupts: &Interrupts,
    on_wait: &'a dyn Fn(u64, &str),
) -> Result<Remote<'a>, CommandError> {
    let trust = Trust::load(ca_cert, origin)?;
    let proxy = Url::parse(origin).ok().map(|url| Proxy::for_url(&url)).transpose()?.flatten();
    Ok(Remote::new(origin.into(), trust, proxy, interrupts.clone(), on_wait))
}

/// From now on, a signal no longer ends the process, and is counted instead.
pub fn count_interrupts(runtime: &Runtime, interrupts: Interrupts) -> Result<(), CommandError> {
    let mut signals =
        runtime.block_on(async { ShutdownSignals::listen() }).map_err(CommandError::Signals)?;
    runtime.spawn(async move {
        loop {
            signals.next().await;
            interrupts.fetch_add(1, SeqCst);
        }
    });
    Ok(())
}
