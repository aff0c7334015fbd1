//! The results of a rehearsal. The JSON report is the serialized form of these types.

use serde::{Serialize, Serializer};

macro_rules! named {
    ($(#[$about:meta])* $kind:ident { $($variant:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $($variant,)*
        }

        impl $kind {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl Serialize for $kind {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }
    };
}

named!(PersonOutcome { Created = "created", Adopted = "adopted", Refused = "refused", Skipped = "skipped", });
named!(AccountOutcome { Adopted = "adopted", LockedOut = "locked-out", Untouched = "untouched", });
named!(Warning {
    Contested = "contested",
    OtherEmail = "other-email",
    SecondAccount = "second-account",
    SiteAdmin = "site-admin",
    Unsuspends = "unsuspends",
});

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PersonResult<'a> {
    pub user_name: &'a str,
    /// The login that the `userName` gives, or `None` if it gives no valid one.
    pub login: Option<String>,
    pub outcome: PersonOutcome,
    pub warnings: Vec<Warning>,
    pub email: Option<&'a str>,
    pub line: usize,
    /// The server's message, if it refuses the person.
    pub reason: Option<String>,
    /// The advice: one entry for each warning, and then one for a refusal.
    pub advice: Vec<String>,
    /// The findings for a person whom the server would accept.
    pub findings: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AccountResult<'a> {
    pub login: &'a str,
    pub outcome: AccountOutcome,
    pub email: Option<&'a str>,
    pub line: usize,
    pub site_admin: bool,
    pub suspended: bool,
    /// The `userName` of the person who adopts the account.
    pub adopted_by: Option<&'a str>,
    pub advice: Option<String>,
}

#[derive(Serialize)]
pub struct RehearsalReport<'a> {
    pub people: Vec<PersonResult<'a>>,
    pub accounts: Vec<AccountResult<'a>>,
}

impl RehearsalReport<'_> {
    pub fn has_problems(&self) -> bool {
        self.people
            .iter()
            .any(|person| person.outcome == PersonOutcome::Refused || !person.warnings.is_empty())
            || self.accounts.iter().any(|account| account.outcome == AccountOutcome::LockedOut)
    }
}
