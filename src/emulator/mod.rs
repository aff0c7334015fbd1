//! A directory with what a real GHES does not offer its tests. All that is added is in memory, and
//! so belongs to one process.

pub mod faults;
pub mod journal;
pub mod rate_limit;
pub mod redact;
mod sandbox;
mod sandboxes;
mod server_seed;
mod sign_in;
mod tenant;
mod verdict;

pub use sandbox::Sandbox;
pub use sandboxes::{SandboxError, Sandboxes};
pub use server_seed::ServerSeed;
pub use sign_in::{Attempt, SignInError};
pub use tenant::{Stay, Tenant};
pub use verdict::Verdict;
