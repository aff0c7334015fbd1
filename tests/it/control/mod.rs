mod api;
mod faults;
mod inspector;
mod journal;
mod rate_limit;
mod report;
mod state;
