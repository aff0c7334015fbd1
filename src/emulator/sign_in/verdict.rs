//! What came of a sign-in.

use serde::Serialize;

use crate::directory::Match;
use crate::saml::Check;

pub const IDENTITY: &str = "identity";

#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Verdict {
    pub allowed: bool,
    pub login: Option<String>,
    pub matched_by: Option<&'static str>,
    /// The first check that failed, or for `identity`, why.
    pub reason: Option<&'static str>,
    /// None are run on names that somebody typed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
}

/// The check `identity`.
pub struct Identity {
    pub found: Option<Match>,
    /// Why it fails.
    pub reason: Option<&'static str>,
    pub detail: String,
}

impl Verdict {
    /// Without an `identity` nobody was looked up, and so nobody is allowed.
    pub fn new(mut checks: Vec<Check>, identity: Option<&Identity>) -> Self {
        let failed = checks.iter().find(|check| check.failed()).map(|check| check.name);
        let reason = failed.or(identity.and_then(|identity| identity.reason));
        let found = identity.and_then(|identity| identity.found.as_ref());
        checks.push(match identity {
            Some(Identity { reason, detail, .. }) => {
                Check { name: IDENTITY, passed: Some(reason.is_none()), detail: detail.clone() }
            }
            None => Check::skipped(IDENTITY, "Nobody is looked up without a good signature."),
        });
        Self {
            allowed: reason.is_none() && found.is_some(),
            login: found.map(|found| found.record.account.login().to_owned()),
            matched_by: found.map(|found| found.by),
            reason,
            checks,
        }
    }

    pub fn failures(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.failed())
    }
}
