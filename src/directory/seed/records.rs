//! A parsed seed.

use crate::model::{Account, DirectMember, GroupRecord, OrgOrTeam, Team, UserRecord};

/// A whole directory, validated and ready to store.
#[derive(Default)]
pub struct Seed {
    pub(super) users: Vec<UserRecord>,
    /// The accounts that have no SCIM user, including organizations.
    pub(super) accounts: Vec<Account>,
    /// Each group comes with the sequence numbers of its members.
    pub(super) groups: Vec<(GroupRecord, Vec<i64>)>,
    pub(super) teams: Vec<Team>,
    pub(super) direct_members: Vec<(OrgOrTeam, Vec<DirectMember>)>,
}

impl Seed {
    pub fn is_empty(&self) -> bool {
        self.users.is_empty() && self.accounts.is_empty() && self.groups.is_empty()
    }

    /// Returns true if the `idp` setting can change the records. It affects only the email of a
    /// suspended account.
    pub fn depends_on_idp(&self) -> bool {
        self.users.iter().any(|record| !record.user.active)
    }
}
