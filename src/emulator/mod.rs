//! What a real GHES does not offer its tests. All of it is in memory, and so belongs to one process.

pub mod faults;
pub mod journal;
pub mod rate_limit;
pub mod redact;
