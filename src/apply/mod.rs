//! Carrying out a plan of renames or a file of links on a GHES, and undoing it. Nothing here prints.
//!
//! `check.rs` only reads, and turns a row into a step. `run.rs` takes each step, which `log.rs`
//! records first.

mod api;
mod check;
mod error;
mod log;
mod run;
mod step;

pub use api::Api;
pub use check::{Checker, Task, Verdict, check_token};
pub use error::ApplyError;
pub use log::Log;
pub use run::Runner;
pub use step::Step;
