//! Users, and the accounts that belong to them.

pub mod account_state;
pub mod arrivals;
pub mod dry_run;
pub mod events;
pub mod local_accounts;
pub mod login;
pub mod newcomers;
pub mod provision;
pub mod validate;
