//! Why a command cannot run. Each error is one line.

use std::io;
use std::net::SocketAddr;

use super::client::ClientError;
use crate::compare::{Failure, RecordingError};
use crate::config::ConfigError;
use crate::http::server::tls::TlsError;
use crate::rehearsal::InputError;
use crate::rules::Refusal;
use crate::{directory, store};

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Tls(#[from] TlsError),
    #[error(transparent)]
    Client(#[from] ClientError),
    #[error("{name}: {cause}")]
    Input { name: String, cause: InputError },
    #[error("cannot {verb} {name}: {cause}")]
    File { verb: &'static str, name: String, cause: io::Error },
    #[error(transparent)]
    Compare(#[from] Failure),
    #[error("{name}: {cause}")]
    Recording { name: String, cause: RecordingError },
    #[error("cannot print the report: {0}")]
    Output(io::Error),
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
    Database { location: String, cause: store::Error },
    #[error("report needs a token with the scope admin:enterprise, by --token or GHES_SCIM_TOKEN")]
    NoAdminToken,
    #[error("the reply is no list of findings: {0}")]
    NoReport(serde_json::Error),
}
