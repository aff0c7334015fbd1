//! Seeds, imports and exports, which share one format.

mod build;
mod export;
mod format;
mod import;
mod parse;
mod register;

use super::{Account, GroupRecord, Team, UserRecord};

/// A whole directory, checked and ready to store.
#[derive(Default)]
pub struct Seed {
    users: Vec<UserRecord>,
    /// Those without an identity.
    accounts: Vec<Account>,
    /// Each with the sequence numbers of its members.
    groups: Vec<(GroupRecord, Vec<i64>)>,
    teams: Vec<Team>,
}
