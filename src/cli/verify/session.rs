//! What one run of `verify` works with, and what it has found so far.

use super::arguments::VerifyArgs;
use super::command::ConnectorCommand;
use crate::cli::error::CommandError;
use crate::cli::signals::{ShutdownSignals, StopSignal};
use crate::config::Token;
use crate::http::App;
use crate::verify::{Expectations, ScenarioResult, ScenarioSelection};

/// The signal that cut the work short, if one did.
pub type Ending = Result<Option<StopSignal>, CommandError>;

pub struct Session<'a> {
    pub arguments: &'a VerifyArgs,
    pub app: &'a App,
    /// Where a program on this machine reaches the server.
    pub origin: String,
    /// The token for the inspector.
    pub admin: &'a Token,
    pub expectations: &'a Expectations,
    pub selection: &'a ScenarioSelection,
    pub signals: ShutdownSignals,
    /// In the order of the selection.
    pub results: Vec<ScenarioResult>,
    pub remarks: Vec<String>,
}

impl<'a> Session<'a> {
    /// A provider comes through `--base-url`, but a connector runs on this machine.
    pub fn scim_url(&self) -> String {
        let config = &self.app.config;
        let origin = match &config.base_url {
            Some(public) if self.arguments.service => public,
            _ => &self.origin,
        };
        format!("{origin}{}", config.sandbox.scim_root())
    }

    pub fn inspector(&self) -> String {
        let page = if self.arguments.service { "" } else { "ui/sandboxes" };
        format!("{}/_emulator/{page}", self.origin)
    }

    pub fn command(&self) -> ConnectorCommand<'a> {
        let arguments = self.arguments;
        ConnectorCommand {
            words: &arguments.command,
            scim_url: self.scim_url(),
            certificate: self.app.config.self_signed_certificate(),
            timeout: arguments.command_timeout(),
        }
    }
}

pub async fn until_signal(
    signals: &mut ShutdownSignals,
    work: impl Future<Output = Result<(), CommandError>>,
) -> Ending {
    tokio::select! {
        done = work => done.map(|()| None),
        signal = signals.next() => Ok(Some(signal)),
    }
}
