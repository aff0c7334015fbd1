//! What tests need of a directory and a real GHES lacks: sandboxes, a journal, notes, faults and
//! explained sign-ins. That state is in memory, so it belongs to one process.

pub mod activity;
pub mod faults;
pub mod journal;
pub mod notes;
pub mod rate_limit;
pub mod report;
mod sandbox;
mod sign_in;
mod verdict;

pub use sandbox::Sandbox;
pub use sandbox::handle::{ActivityGuard, SandboxHandle};
pub use sandbox::sandboxes::{SandboxError, Sandboxes};
pub use sandbox::server_seed::ServerSeed;
pub use sign_in::{SignInAttempt, SignInError};
pub use verdict::Verdict;
