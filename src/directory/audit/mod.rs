//! The audit log: what its events say, and how it is searched and pruned.

pub mod backlog;
pub mod event;
pub mod failures;
pub mod log;
pub mod membership_events;
pub mod search_syntax;
