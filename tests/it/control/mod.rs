//! The control API, sandboxes, `report`, `exec` and the inspector's pages.

mod api;
mod exec;
mod expected;
mod faults;
mod inspector;
mod inspector_forms;
mod inspector_history;
mod journal;
mod rate_limit;
mod report;
mod resets;
mod sandboxes;
mod state;
