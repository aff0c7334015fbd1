//! The audit log: what its events say, and how it is searched and pruned.

pub mod event;
pub mod log;
pub mod membership_events;
pub mod pending;
pub mod retention;
pub mod search_syntax;
