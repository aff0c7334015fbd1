//! SCIM users, which GitHub's audit log calls external identities.

use super::account::{Account, LinkedAccount};
use crate::scim::render::Meta;
use crate::scim::user::User;

/// A stored SCIM user, with the account that is linked to it.
#[derive(Clone, Debug)]
pub struct UserRecord {
    /// The user's row number, which gives the order of creation.
    pub seq: i64,
    pub id: String,
    pub user: User,
    pub meta: Meta,
    pub account: Account,
}

impl From<UserRecord> for LinkedAccount {
    fn from(record: UserRecord) -> Self {
        Self { account: record.account, scim_id: Some(record.id) }
    }
}
