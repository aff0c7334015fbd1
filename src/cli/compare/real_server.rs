//! Probing the real server, with a progress bar, a confirmation before writing, and handling of
//! Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use tokio::runtime::Runtime;

use crate::cli::error::CommandError;
use crate::cli::output::{print_stderr, progress_bar};
use crate::cli::remote;
use crate::compare::{self, Endpoint, Interrupts, Recording, Run, RunResult};
use crate::config::SandboxSettings;

const WHAT_IS_LEFT: &str = "--write creates, changes and deletes users and groups of its own, with \
    a random prefix. On GHES that leaves behind three suspended accounts, which cannot be removed, \
    and several hundred audit events. Each user that GHES accepts and the emulator would refuse \
    leaves one more account. No user is given an administrator's role.";

/// Builds the real server's endpoint from the flags.
pub fn endpoint(
    url: &str,
    token: Option<&str>,
    settings: &SandboxSettings,
) -> Result<Endpoint, CommandError> {
    let (url, token) = remote::url_and_token("compare", url, token)?;
    let root = match url.path().trim_end_matches('/') {
        root if !settings.platform().has_enterprise_urls || root.contains("/enterprises/") => {
            root.into()
        }
        root => {
            let enterprise = settings.enterprise_path().ok_or_else(|| {
                CommandError::Usage(
                    "--cloud needs the enterprise's slug, in --url or in --enterprise".into(),
                )
            })?;
            format!("{}/scim/v2{enterprise}", root.trim_end_matches("/scim/v2"))
        }
    };
    let origin = url.origin().ascii_serialization();
    Ok(Endpoint::new(origin, &root, token, settings.enterprise.clone()))
}

/// Runs the probes against `endpoint`, and returns the server's answers.
pub fn record(
    runtime: &Runtime,
    endpoint: &Endpoint,
    ca_cert: Option<&Path>,
    may_write: bool,
) -> Result<Recording, CommandError> {
    let probes = compare::probes();
    let interrupts = Interrupts::default();
    let bar = progress_bar(probes.len());
    let on_wait = |seconds, reason: &str| {
        bar.suspend(|| print_stderr(format_args!("waiting {seconds} s, {reason}")))
    };
    let mut remote = remote::connect(&endpoint.origin, ca_cert, &interrupts, &on_wait)?;

    let release = compare::preflight(&mut remote, endpoint)?;
    if may_write {
        confirm(&endpoint.origin)?;
    }
    remote::count_interrupts(runtime, interrupts)?;
    let on_probe = |name: &str| {
        bar.set_message(name.to_owned());
        bar.inc(1);
    };
    let RunResult { answers, leftovers } =
        Run::new(&mut remote, endpoint).all(&probes, may_write, &on_probe);
    bar.finish_and_clear();
    for leftover in &leftovers {
        print_stderr(format_args!("left on the server, to be deleted by hand: {leftover}"));
    }
    Ok(Recording::new(release, answers?))
}

fn confirm(origin: &str) -> Result<(), CommandError> {
    print_stderr(WHAT_IS_LEFT);
    if !io::stdin().is_terminal() {
        return Ok(());
    }
    let mut reply = String::new();
    let _ = write!(io::stderr(), "Write to {origin}? [y/N] ")
        .and_then(|()| io::stdin().read_line(&mut reply));
    match reply.trim().to_ascii_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => Err(CommandError::Usage("nothing was written".into())),
    }
}
