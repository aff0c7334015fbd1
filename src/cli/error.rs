//! The errors that keep a command from running. Each message is one line.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

use clap::Command;
use clap::error::{ContextKind, ErrorKind};

use super::client::ClientError;
use crate::apply::ApplyError;
use crate::base::Malformed;
use crate::compare::{CompareError, RecordingError};
use crate::config::ConfigError;
use crate::directory;
use crate::http::server::tls::TlsError;
use crate::net::ProxyError;
use crate::net::certificates::CertificateFileError;
use crate::rehearsal::{InputError, LinkError};
use crate::rules::Refusal;
use crate::verify::{SelectionError, VerifyError};

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Tls(#[from] TlsError),
    #[error(transparent)]
    Certificate(#[from] CertificateFileError),
    #[error(transparent)]
    Proxy(#[from] ProxyError),
    #[error(transparent)]
    Client(#[from] ClientError),
    #[error("{name}: {cause}")]
    Input { name: String, cause: InputError },
    #[error(transparent)]
    Link(#[from] LinkError),
    #[error("cannot {verb} {name}: {cause}")]
    File { verb: &'static str, name: String, cause: io::Error },
    #[error(transparent)]
    Compare(#[from] CompareError),
    #[error(transparent)]
    Apply(#[from] ApplyError),
    #[error(transparent)]
    Verify(#[from] VerifyError),
    #[error(transparent)]
    Selection(#[from] SelectionError),
    #[error("{name}: {cause}")]
    Recording { name: String, cause: RecordingError },
    #[error("cannot write to standard output: {0}")]
    Stdout(io::Error),
    #[error("cannot write to standard error: {0}")]
    Stderr(io::Error),
    #[error("{output} needs a file of its own, but it is the same file as {other}")]
    FileInUse { output: String, other: String },
    #[error("{0} and {1} must name different files, because each output needs a file of its own")]
    SharedOutput(String, String),
    #[error("{0} holds something else, and is not overwritten without --force")]
    NotOurFile(PathBuf),
    #[error("cannot start: {0}")]
    Start(io::Error),
    #[error("cannot listen for signals: {0}")]
    Signals(io::Error),
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, io::Error),
    #[error("{name}: {cause}")]
    Seed { name: String, cause: Refusal },
    #[error("cannot store the seed: {0}")]
    Seeding(directory::Error),
    #[error("cannot open the database {location}: {cause}")]
    Database { location: String, cause: directory::Error },
    #[error(
        "report needs a token with the scope admin:enterprise; give it with --token or GHES_SCIM_TOKEN"
    )]
    NoAdminToken,
    #[error("the response is not a list of findings: {0}")]
    NoReport(serde_json::Error),
    #[error("the response is not a list of differences: {0}")]
    NoStateReport(serde_json::Error),
    #[error("{name}: {cause}")]
    Expected { name: String, cause: Malformed },
    #[error("{0} is an older ghes-scim, which does not report what --strict checks")]
    ServerTooOld(String),
    #[error("cannot run {program}: {cause}")]
    Spawn { program: String, cause: io::Error },
    #[error("cannot wait for the command: {0}")]
    Wait(io::Error),
}

impl CommandError {
    /// Condenses a clap error into one line.
    pub fn from_clap(error: &clap::Error, command: &Command) -> Self {
        let suggestion =
            error.get(ContextKind::SuggestedArg).or(error.get(ContextKind::SuggestedSubcommand));
        let advice = suggestion
            .map_or("see --help".into(), |suggestion| format!("did you mean {suggestion}?"));
        // A stray word may be a token or a database URL whose flag is missing, so it is never printed.
        let is_flag = |word: String| {
            word.starts_with('-') && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
        };
        let names_flag =
            error.get(ContextKind::InvalidArg).is_some_and(|word| is_flag(word.to_string()));
        let problem = match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
            (_, Some(word)) if command.find_subcommand(word.to_string()).is_some() => {
                format!("the command {word} has to come before the flags")
            }
            (ErrorKind::UnknownArgument, _) | (_, Some(_)) if !names_flag => {
                "an argument is neither a command nor the value of a flag".into()
            }
            _ => {
                let text = error.to_string();
                let first_paragraph = text.trim_start_matches("error: ").split("\n\n").next();
                first_paragraph.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
            }
        };
        Self::Usage(format!("{problem}; {advice}"))
    }
}
