//! Testing a connector against scenarios, for `ghes-scim verify`.
//!
//! A scenario changes a company step by step. After each step, the connector gets the company as a
//! file, and has to make a sandbox match it. What its writes did is judged, and never their form.

mod company;
mod connector;
mod differences;
mod edit;
mod error;
mod expectations;
mod expected;
mod explain;
mod fault;
mod identities;
mod outcome;
mod play;
mod playthrough;
mod random;
mod run;
mod scenario;
mod selection;
mod server_side;
mod service;
mod source;
mod spelling;
mod state;
mod step_record;
mod table;
mod tally;
mod tour_table;
mod traffic;

pub use connector::{Connector, ConnectorRun, Exit, RunInput};
pub use error::VerifyError;
pub use expectations::{Expectations, GroupNamePattern, KnownDifference};
pub use expected::{ExpectedState, StateReport, compare_state};
pub use outcome::{Failure, ScenarioResult, Status};
pub use play::Player;
pub use run::Verifier;
pub use scenario::{Scenario, ScenarioKind};
pub use selection::{
    Choice, ScenarioSelection, SelectionError, SelectionFlags, Target, random_name,
};
pub use server_side::limit_pages;
pub use service::{Domain, POLL_INTERVAL, Rounds, RunNames, Service, ServiceResults, Tour};
