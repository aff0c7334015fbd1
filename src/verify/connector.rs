//! The command under test, and how one run of it ended.

use std::fmt::{self, Display};
use std::path::Path;
use std::time::Duration;

use super::error::VerifyError;

/// Runs the command under test once.
pub trait Connector {
    type Error: From<VerifyError>;

    async fn run(&self, input: &RunInput<'_>) -> Result<ConnectorRun, Self::Error>;
}

pub struct RunInput<'a> {
    pub token: &'a str,
    pub source: &'a Path,
    pub state_directory: &'a Path,
}

pub struct ConnectorRun {
    pub exit: Exit,
    /// The end of standard output and standard error together.
    pub output: String,
}

pub enum Exit {
    Succeeded,
    Failed(u8),
    TimedOut(Duration),
}

impl Display for Exit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Succeeded => write!(formatter, "exited with 0"),
            Self::Failed(code) => write!(formatter, "exited with {code}"),
            Self::TimedOut(limit) => write!(formatter, "timed out after {} s", limit.as_secs()),
        }
    }
}
