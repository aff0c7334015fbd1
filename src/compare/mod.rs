//! Comparison of a real GHES with the emulator, by sending both the same requests, called probes.
//! Nothing here prints.

mod answer;
mod catalog;
mod cleanup;
mod comparison;
mod fit_settings;
mod observe;
mod probe;
mod raw_url;
mod recording;
mod remote;
mod retry;
mod run;
mod script;
#[cfg(test)]
mod tests;
mod transport;

pub use answer::Answers;
pub use catalog::all as probes;
pub use comparison::{Comparison, ComparisonRow};
pub use fit_settings::{FittedSettings, fit_settings};
pub use recording::{Recording, RecordingError};
pub use remote::{Interrupts, Remote};
pub use run::{FILLER_USERS, Run, RunResult, preflight};
pub use transport::{BodyEncoding, CompareError, Endpoint, ProbeRequest, ProbeResponse, Transport};
