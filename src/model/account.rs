//! GitHub accounts. People and organizations share one set of logins and ids, as on GitHub.

use crate::base::Timestamp;
use crate::scim::render::Meta;

/// The id of the account that owns every token, which the first migration creates.
pub const ADMIN_ID: i64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccountKind {
    /// The account that owns every token.
    Admin,
    /// A person's account. It is called local if no SCIM user is linked to it.
    User,
    /// The account that remains when its SCIM user is deleted.
    Deleted,
    Organization,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    pub id: i64,
    pub kind: AccountKind,
    /// The account's real login. Nobody else can take it, even while the account is suspended.
    pub reserved_login: Option<String>,
    /// The hash that is shown in place of the login while the account is suspended or deleted.
    pub obfuscated_login: Option<String>,
    pub email: Option<String>,
    pub name: Option<String>,
    pub site_admin: bool,
    pub suspended: Option<Timestamp>,
    pub meta: Meta,
}

impl Account {
    /// Returns the login that the API shows.
    pub fn login(&self) -> &str {
        self.obfuscated_login.as_deref().or(self.reserved_login.as_deref()).unwrap_or_default()
    }
}

/// An account, with the id of the SCIM user that is linked to it, if there is one.
pub struct LinkedAccount {
    pub account: Account,
    pub scim_id: Option<String>,
}
