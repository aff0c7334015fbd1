//! What a rehearsal finds. The JSON report is these types as they stand.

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

named!(Outcome { Created = "created", Adopted = "adopted", Refused = "refused", Skipped = "skipped", });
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
    /// `None` if the `userName` gives none.
    pub login: Option<String>,
    pub outcome: Outcome,
    pub warnings: Vec<Warning>,
    pub email: Option<&'a str>,
    pub line: usize,
    /// Why the server refuses.
    pub reason: Option<String>,
    /// What to do: one entry for each warning, and then one for a refusal.
    pub advice: Vec<String>,
    /// What the server would accept, but report.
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
    /// A `userName`.
    pub adopted_by: Option<&'a str>,
    pub advice: Option<String>,
}

#[derive(Serialize)]
pub struct Report<'a> {
    pub people: Vec<PersonResult<'a>>,
    pub accounts: Vec<AccountResult<'a>>,
}

impl Report<'_> {
    pub fn has_problems(&self) -> bool {
        self.people
            .iter()
            .any(|person| person.outcome == Outcome::Refused || !person.warnings.is_empty())
            || self.accounts.iter().any(|account| account.outcome == AccountOutcome::LockedOut)
    }
}
