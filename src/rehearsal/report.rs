//! The results of a rehearsal.

use serde::{Serialize, Serializer};

use super::input::{ExistingAccount, Person};
use super::problem::{OtherProblem, Problem, ProblemKind};

macro_rules! named {
    ($(#[$about:meta])* $kind:ident { $($variant:ident = $name:literal, $meaning:literal;)* }) => {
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

            pub fn meaning(self) -> &'static str {
                match self {
                    $(Self::$variant => $meaning,)*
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

named!(PersonOutcome {
    Created = "created", "gets a new account";
    Adopted = "adopted", "takes over the account that has their login";
    Refused = "refused", "gets no account";
    Skipped = "skipped", "is disabled at the provider, and is not sent";
});
named!(AccountOutcome {
    Adopted = "adopted", "somebody takes it over";
    LockedOut = "locked-out", "nobody takes it over, so it cannot sign in";
    Untouched = "untouched", "is suspended already";
    BuiltIn = "built-in", "needs no provisioning";
});

pub struct PersonResult<'a> {
    pub person: &'a Person,
    /// The login that the `userName` gives, or `None` if it gives no valid one.
    pub login: Option<String>,
    pub outcome: PersonOutcome,
    /// The warnings, and then the refusal if there is one.
    pub problems: Vec<Problem>,
    /// Why an adopted account is theirs, if its email is not their current one.
    pub ownership: Option<String>,
    /// The findings for a person whom the server would accept.
    pub findings: Vec<String>,
}

impl PersonOutcome {
    pub(super) fn has_account(self) -> bool {
        matches!(self, Self::Created | Self::Adopted)
    }
}

pub struct AccountResult<'a> {
    pub account: &'a ExistingAccount,
    pub outcome: AccountOutcome,
    /// The `userName` of the person who adopts the account.
    pub adopted_by: Option<&'a str>,
    /// An account that is locked out has one, unless it is known to be nobody's.
    pub problem: Option<Problem>,
}

/// A rename that gives an account to its owner, in whatever order people are provisioned.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Rename<'a> {
    pub login: &'a str,
    pub new_login: String,
    pub user_name: &'a str,
    pub external_id: Option<&'a str>,
    pub evidence: String,
    pub account_id: Option<u64>,
    pub last_active: Option<String>,
    pub role: &'static str,
}

/// An account that may need a rename, but about which a person has to decide.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Decision<'a> {
    pub login: &'a str,
    /// The most likely owner.
    pub user_name: &'a str,
    pub evidence: String,
    pub advice: String,
}

/// What linking does to a team. Each list has sorted logins.
#[derive(Serialize)]
pub struct TeamResult<'a> {
    pub org: &'a str,
    pub team: &'a str,
    /// `None` for a team that is not linked, and so stays as it is.
    pub group: Option<&'a str>,
    pub keeps: Vec<String>,
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

/// A row of `--write-links`.
#[derive(Serialize)]
pub struct SuggestedLink<'a> {
    pub org: &'a str,
    pub team: &'a str,
    /// `None` if somebody has to decide.
    pub group: Option<&'a str>,
    /// The logins that would lose the team.
    pub removes: Vec<String>,
    pub evidence: String,
}

pub struct GroupResult<'a> {
    pub name: &'a str,
    /// Those of its members who get an account.
    pub logins: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct OrganizationResult<'a> {
    pub org: &'a str,
    /// The sorted logins that are in one of its teams now, and in none afterwards.
    pub left_in_no_team: Vec<String>,
}

pub struct RehearsalReport<'a> {
    pub people: Vec<PersonResult<'a>>,
    pub accounts: Vec<AccountResult<'a>>,
    pub teams: Vec<TeamResult<'a>>,
    pub groups: Vec<GroupResult<'a>>,
    pub organizations: Vec<OrganizationResult<'a>>,
    pub links: Vec<SuggestedLink<'a>>,
    pub other_problems: Vec<OtherProblem>,
    /// The safe renames, in an order that works.
    pub plan: Vec<Rename<'a>>,
    pub decisions: Vec<Decision<'a>>,
    /// Remarks that are about no single file.
    pub remarks: Vec<String>,
}

impl PersonResult<'_> {
    pub fn warnings(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().filter(|problem| problem.kind != ProblemKind::Refused)
    }

    /// Returns why the person is refused, if they are.
    pub fn reason(&self) -> Option<&str> {
        let refusal = self.problems.iter().find(|problem| problem.kind == ProblemKind::Refused);
        refusal.map(|problem| problem.evidence.as_str())
    }

    /// Returns which kind of `other-email` the person has, since all three share that name.
    pub fn other_email(&self) -> Option<&'static str> {
        self.problems.iter().find_map(|problem| match problem.kind {
            ProblemKind::Takeover => Some("takeover"),
            ProblemKind::OtherEmail => Some("unclear"),
            ProblemKind::OldDomain => Some("old-domain"),
            _ => None,
        })
    }

    pub fn evidence(&self) -> impl Iterator<Item = &str> {
        self.problems.iter().map(|it| it.evidence.as_str()).chain(self.ownership.as_deref())
    }
}

impl RehearsalReport<'_> {
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        let of_people = self.people.iter().flat_map(|person| &person.problems);
        let of_accounts = self.accounts.iter().flat_map(|account| &account.problem);
        of_people.chain(of_accounts).chain(self.other_problems.iter().map(|other| &other.problem))
    }

    /// Returns the problems that nobody has accepted.
    pub fn open_problems(&self) -> impl Iterator<Item = &Problem> {
        self.problems().filter(|problem| !problem.is_accepted)
    }
}
