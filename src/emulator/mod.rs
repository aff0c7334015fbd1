//! A directory with what a real GHES does not offer its tests. All that is added is in memory, and
//! so belongs to one process.

pub mod faults;
pub mod journal;
pub mod rate_limit;
pub mod redact;
mod sandbox;
mod sign_in;
mod verdict;

pub use sandbox::Sandbox;
pub use sign_in::{Attempt, SignInError};
pub use verdict::Verdict;
