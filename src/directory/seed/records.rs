//! What a seed becomes once it is read.

use crate::store::{Account, GroupRecord, Team, UserRecord};

/// A whole directory, checked and ready to store.
#[derive(Default)]
pub struct Seed {
    pub(super) users: Vec<UserRecord>,
    /// Those without an identity.
    pub(super) accounts: Vec<Account>,
    /// Each with the sequence numbers of its members.
    pub(super) groups: Vec<(GroupRecord, Vec<i64>)>,
    pub(super) teams: Vec<Team>,
}
