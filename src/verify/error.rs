//! What keeps a scenario from getting a verdict.

use std::io;

use crate::directory;
use crate::emulator::SandboxError;

#[derive(Debug, thiserror::Error)]
pub enum VerifyError {
    #[error("the command sent no request to SCIM_URL with SCIM_TOKEN, and {0}")]
    NoRequest(String),
    #[error("cannot write the source file: {0}")]
    File(#[from] io::Error),
    #[error("cannot create a sandbox: {0}")]
    Sandbox(#[from] SandboxError),
    #[error("cannot use the scenario's sandbox: {0}")]
    Directory(#[from] directory::Error),
    #[error("a step of the scenario {0} names a person or a group that it does not have")]
    BrokenScenario(String),
}
