//! What keeps a scenario from getting a verdict.

use std::io;
use std::time::Duration;

use crate::directory;
use crate::emulator::SandboxError;

#[derive(Debug, thiserror::Error)]
pub enum VerifyError {
    #[error("the command sent no request to SCIM_URL with SCIM_TOKEN, and {0}")]
    NoRequest(String),
    #[error("no request came with the token within {} s; check the provider's URL and token, or raise --timeout", .0.as_secs())]
    SilentProvider(Duration),
    #[error("the provider was not given the next changes, because the command {0}")]
    CommandFailed(String),
    #[error("cannot write the source file: {0}")]
    File(#[from] io::Error),
    #[error("cannot create a sandbox: {0}")]
    Sandbox(#[from] SandboxError),
    #[error("cannot use the scenario's sandbox: {0}")]
    Directory(#[from] directory::Error),
    #[error("a step of the scenario {0} names a person or a group that it does not have")]
    BrokenScenario(String),
}
