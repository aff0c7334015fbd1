//! A directory with what a real GHES does not offer its tests. All that is added is in memory, and
//! so belongs to one process.

pub mod faults;
pub mod journal;
pub mod rate_limit;
pub mod redact;
mod sandbox;

pub use sandbox::Sandbox;
