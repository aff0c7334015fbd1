//! SCIM users, and the accounts that belong to them.

pub mod account_state;
pub mod create;
pub mod dry_run;
pub mod events;
pub mod local_accounts;
pub mod login;
pub mod update;
pub mod validate;
