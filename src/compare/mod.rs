//! Asking a real GHES and the emulator the same questions. Nothing here prints.

mod answer;
mod cleanup;
mod fit_settings;
mod observe;
mod probe;
mod probes;
mod raw_url;
mod recording;
mod remote;
mod report;
mod run;
mod script;
#[cfg(test)]
mod tests;
mod transport;

pub use answer::Answers;
pub use fit_settings::{Closing, close};
pub use probes::all as probes;
pub use recording::{Recording, RecordingError};
pub use remote::{Interrupts, Remote};
pub use report::{Comparison, Row};
pub use run::{FILLERS, Run, preflight};
pub use transport::{Endpoint, Failure, Request, Response, Transport};
