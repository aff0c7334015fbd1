//! The problems that a rehearsal can find. Each counts toward the exit status until it is accepted.

use super::input::FileSummary;
use crate::base::text::{and_more, excerpt};

macro_rules! kinds {
    ($($kind:ident = $name:literal, $meaning:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum ProblemKind {
            $($kind,)*
        }

        impl ProblemKind {
            /// All kinds, from the worst to the mildest.
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            /// Returns the name in the reports. The three kinds of `other-email` share theirs.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }

            pub fn meaning(self) -> &'static str {
                match self {
                    $(Self::$kind => $meaning,)*
                }
            }
        }
    };
}

kinds! {
    Takeover = "other-email", "takes over an account that is somebody else's";
    OtherEmail = "other-email", "adopts an account that may be somebody else's";
    BuiltInLogin = "built-in-login", "takes over a built-in account";
    BuiltInEmail = "built-in-email", "has the address of a built-in account, such as the setup user";
    PlanRow = "plan-row", "a row of the plan does not do what it says";
    OwnerRow = "owner-row", "a row of --owners names no account or no person";
    Contested = "contested", "the order of the sync decides who gets the login";
    Refused = "refused", "gets no account";
    LosesAccess = "loses-access", "linking the team removes people from it";
    GuessedLink = "guessed-link", "a group that only has the team's name may let the wrong people in";
    LockedOut = "locked-out", "nobody adopts the account, so it cannot sign in unless it is built-in";
    SecondAccount = "second-account", "gets a new, empty account beside their old one";
    NestedGroup = "nested-group", "the members of a group within the team's group may not be sent";
    BadLink = "bad-link", "the team cannot be linked as it is";
    HiddenMembers = "hidden-members", "the team has suspended members, which may keep it from being linked";
    CutOff = "cut-off", "a list of members looks incomplete";
    SiteAdmin = "site-admin", "adopts an administrator's account, which may lose that role";
    Unsuspends = "unsuspends", "adopts a suspended account, which may come back";
    OldDomain = "other-email", "adopts an account whose address differs only in its domain";
    Unchecked = "unchecked", "this could not be checked";
}

pub struct Problem {
    pub kind: ProblemKind,
    /// The facts, in full sentences. An accepted problem comes back when they change.
    pub evidence: String,
    pub advice: String,
    pub is_accepted: bool,
    pub long_list: Option<LongList>,
}

/// For a problem whose evidence names only the first few of many.
pub struct LongList {
    /// The evidence without the checksum of the names, which only `--accept` needs.
    pub evidence: String,
    pub names: Vec<String>,
}

/// A problem that is about something other than one person or one account.
pub struct OtherProblem {
    /// What the problem is about: a `file`, `team`, `group`, `rename`, `owner` or `adoption`.
    pub subject: &'static str,
    pub name: String,
    pub problem: Problem,
}

impl ProblemKind {
    pub(super) fn because(self, evidence: impl Into<String>, advice: impl Into<String>) -> Problem {
        Problem {
            kind: self,
            evidence: evidence.into(),
            advice: advice.into(),
            is_accepted: false,
            long_list: None,
        }
    }
}

impl Problem {
    pub fn evidence_for_readers(&self) -> &str {
        self.long_list.as_ref().map_or(&self.evidence, |list| &list.evidence)
    }

    pub(super) fn about(self, subject: &'static str, name: impl Into<String>) -> OtherProblem {
        OtherProblem { subject, name: name.into(), problem: self }
    }
}

pub fn of_file(summary: &FileSummary) -> impl Iterator<Item = OtherProblem> {
    let advice = "Export the whole list, with all of its columns. If it comes in pages, give them all, even a last one that is empty.";
    summary
        .gaps
        .iter()
        .map(move |gap| ProblemKind::Unchecked.because(gap, advice).about("file", &summary.file))
}

/// Joins the first few of `names`, and counts the rest of all `total`.
pub fn some_of<'a>(names: impl IntoIterator<Item = &'a str>, shown: usize, total: usize) -> String {
    let names: Vec<String> = names.into_iter().take(shown).map(excerpt).collect();
    and_more(&names, total.saturating_sub(names.len()))
}
