//! The result of a sign-in.

use serde::Serialize;

use crate::directory::UserMatch;
use crate::saml::Check;

pub const IDENTITY: &str = "identity";

/// Whether a sign-in is allowed, and which checks it passed.
#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Verdict {
    pub allowed: bool,
    pub login: Option<String>,
    pub matched_by: Option<&'static str>,
    /// The name of the first check that failed, or `status` if that failed. For `identity` it is
    /// the cause instead, such as "suspended".
    pub reason: Option<&'static str>,
    /// Empty if only names were checked, without a SAML response.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    /// The id of the account that the sign-in was matched with.
    #[serde(skip)]
    pub account_id: Option<i64>,
    /// The NameID that the response states, even if its signature is not valid.
    #[serde(skip)]
    pub stated_name: Option<String>,
    /// True if the response is addressed to another scheme, host or port.
    #[serde(skip)]
    pub is_for_other_server: bool,
}

/// The result of the check `identity`, which looks the user up.
pub struct Identity {
    pub found: Option<UserMatch>,
    /// Why the check failed, if it did.
    pub reason: Option<&'static str>,
    pub detail: String,
}

impl Verdict {
    /// Combines the SAML checks with the lookup of the user. `identity` is `None` if nobody was
    /// looked up, and the sign-in is then refused.
    pub fn new(mut checks: Vec<Check>, identity: Option<&Identity>) -> Self {
        // If the identity provider has refused, whatever else is wrong follows from that.
        let failures = || checks.iter().filter(|check| check.failed()).map(|check| check.name);
        let failed = failures().find(|name| *name == "status").or_else(|| failures().next());
        let reason = failed.or(identity.and_then(|identity| identity.reason));
        let found = identity.and_then(|identity| identity.found.as_ref());
        checks.push(match identity {
            Some(Identity { reason, detail, .. }) => {
                Check { name: IDENTITY, passed: Some(reason.is_none()), detail: detail.clone() }
            }
            None => {
                Check::skipped(IDENTITY, "The user is not looked up unless the signature is valid.")
            }
        });
        Self {
            allowed: reason.is_none() && found.is_some(),
            login: found.map(|found| found.record.account.login().to_owned()),
            matched_by: found.map(|found| found.by),
            reason,
            checks,
            account_id: found.map(|found| found.record.account.id),
            stated_name: None,
            is_for_other_server: false,
        }
    }

    pub fn failures(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.failed())
    }
}
