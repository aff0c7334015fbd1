//! The errors that stop a run.

use std::io;
use std::path::PathBuf;

use crate::compare::CompareError;

#[derive(Debug, thiserror::Error)]
pub enum ApplyError {
    #[error(transparent)]
    Transport(#[from] CompareError),
    #[error("{request} got {status}{message}")]
    Status { request: String, status: u16, message: String },
    #[error("the reply to GET {0} is not what GHES sends; check --url")]
    Unexpected(String),
    #[error("the token needs the scope {0}")]
    Scope(&'static str),
    #[error("renames need a site administrator's token, and {0} is none")]
    NotSiteAdmin(String),
    #[error("GHES has not renamed {login} within {seconds} s, though it may still do so")]
    Deadline { login: String, seconds: u64 },
    #[error("{0}")]
    Changed(String),
    #[error("cannot use the log {0}: {1}")]
    Log(PathBuf, io::Error),
    #[error("another apply is using the log {0}")]
    LogInUse(PathBuf),
    #[error("line {line} of the log {path} {problem}")]
    DamagedLog { path: PathBuf, line: usize, problem: &'static str },
    #[error(
        "there is no log {0}, so nothing is known to have been done from this file on this host"
    )]
    NoLog(PathBuf),
}

impl ApplyError {
    /// Returns true if the server has turned this one request down, and so has not acted on it.
    pub(super) fn is_refusal(&self) -> bool {
        matches!(self, Self::Status { status: 400 | 403 | 404 | 409 | 422, .. })
    }
}
