//! Asking a real GHES and the emulator the same questions. Nothing here prints.

mod answer;
mod closing;
mod creations;
mod observe;
mod probe;
mod probes;
mod recording;
mod remote;
mod report;
mod run;
mod script;
#[cfg(test)]
mod tests;
mod transport;
mod verbatim;

pub use answer::Answers;
pub use closing::{Closing, close};
pub use probes::all as probes;
pub use recording::{Recording, RecordingError};
pub use remote::{Interrupts, Remote};
pub use report::{Comparison, Row};
pub use run::{FILLERS, Run, preflight};
pub use transport::{Endpoint, Failure, Request, Response, Transport};
