//! Testing a connector against scenarios, for `ghes-scim verify`.
//!
//! A scenario changes a company step by step. After each step, the connector gets the company as a
//! file, and has to make a sandbox match it. Only the state that results is judged, and never the
//! requests that led there.

mod cause;
mod company;
mod connector;
mod differences;
mod error;
mod evidence;
mod outcome;
mod run;
mod scenario;
mod selection;
mod state;
mod step_record;
mod table;
mod traffic;

pub use connector::{Connector, ConnectorRun, Exit, RunInput};
pub use error::VerifyError;
pub use outcome::{Failure, ScenarioResult, Status};
pub use run::Verifier;
pub use scenario::Scenario;
pub use selection::{ScenarioSelection, SelectionError};
pub use table::SCENARIOS;
