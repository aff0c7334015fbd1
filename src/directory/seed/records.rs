//! What a seed becomes once it is read.

use crate::model::{Account, DirectMember, GroupRecord, OrgOrTeam, Team, UserRecord};

/// A whole directory, checked and ready to store.
#[derive(Default)]
pub struct Seed {
    pub(super) users: Vec<UserRecord>,
    /// Those without an identity.
    pub(super) accounts: Vec<Account>,
    /// Each with the sequence numbers of its members.
    pub(super) groups: Vec<(GroupRecord, Vec<i64>)>,
    pub(super) teams: Vec<Team>,
    pub(super) direct_members: Vec<(OrgOrTeam, Vec<DirectMember>)>,
}

impl Seed {
    pub fn is_empty(&self) -> bool {
        self.users.is_empty() && self.accounts.is_empty() && self.groups.is_empty()
    }

    /// The identity provider decides only what becomes of a suspended account's email.
    pub fn depends_on_idp(&self) -> bool {
        self.users.iter().any(|record| !record.user.active)
    }
}
