//! What the user has said about their connector, which changes what is expected of it.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::base::text::{fold, quote};

const PLACEHOLDER: &str = "{}";

#[derive(Clone, Default)]
pub struct Expectations {
    /// False if the source is to have no groups.
    pub has_groups: bool,
    pub group_name: GroupNamePattern,
    pub accepted: Vec<KnownDifference>,
}

impl Expectations {
    pub fn accepts(&self, difference: KnownDifference) -> bool {
        self.accepted.contains(&difference)
    }
}

/// A way in which a connector may differ from the source on purpose. None of them leaves anybody
/// with access that they should not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KnownDifference {
    DeletedLeavers,
    DisplayName,
    Email,
    Roles,
    Groups,
    Members,
    NeedlessWrites,
}

impl KnownDifference {
    pub const ALL: [Self; 7] = [
        Self::DeletedLeavers,
        Self::DisplayName,
        Self::Email,
        Self::Roles,
        Self::Groups,
        Self::Members,
        Self::NeedlessWrites,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::DeletedLeavers => "deleted-leavers",
            Self::DisplayName => "display-name",
            Self::Email => "email",
            Self::Roles => "roles",
            Self::Groups => "groups",
            Self::Members => "members",
            Self::NeedlessWrites => "needless-writes",
        }
    }

    /// Returns the sentence that says what accepting it leaves unchecked.
    pub fn unchecked(self) -> &'static str {
        match self {
            Self::DeletedLeavers => {
                "It was not checked that a leaver keeps their account, or that a rehire gets it back."
            }
            Self::DisplayName => {
                "It was not checked that an account has the person's display name."
            }
            Self::Email => "It was not checked that an account has the person's email.",
            Self::Roles => {
                "It was not checked that an administrator gets the role, or that a connector which gave it would take it away."
            }
            Self::Groups => {
                "It was not checked that groups are created, and the scenarios about groups were skipped."
            }
            Self::Members => {
                "It was not checked that people are added to their groups, or that a connector which added them would remove them."
            }
            Self::NeedlessWrites => {
                "It was not checked that a run with nothing to do writes nothing."
            }
        }
    }
}

impl FromStr for KnownDifference {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            format!(
                "choose from {}; a takeover of an account, or a leaver who stays active, can never be accepted",
                Self::ALL.map(Self::name).join(", ")
            )
        })
    }
}

/// How a connector makes a group's `displayName` from its name in the source.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct GroupNamePattern {
    prefix: String,
    suffix: String,
}

impl GroupNamePattern {
    pub fn apply(&self, name: &str) -> String {
        [&self.prefix, name, &self.suffix].concat()
    }

    /// Returns the pattern that gives `stored` for `name`, in any letter case, if there is one.
    pub fn infer(name: &str, stored: &str) -> Option<Self> {
        let folded = fold(stored);
        let start = folded.find(&fold(name))?;
        // Folding can change the length of a name outside ASCII.
        let text = if folded.len() == stored.len() { stored } else { &folded };
        let suffix = text.get(start + fold(name).len()..)?;
        Some(Self { prefix: text.get(..start)?.into(), suffix: suffix.into() })
    }
}

impl FromStr for GroupNamePattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once(PLACEHOLDER) {
            Some((prefix, suffix)) if !suffix.contains(PLACEHOLDER) => {
                Ok(Self { prefix: prefix.into(), suffix: suffix.into() })
            }
            _ => Err(format!(
                "{} must have {PLACEHOLDER} exactly once, where the source's name goes",
                quote(text)
            )),
        }
    }
}

impl Display for GroupNamePattern {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.apply(PLACEHOLDER))
    }
}
