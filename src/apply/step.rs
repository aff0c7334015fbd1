//! One change to the instance, with all that is needed to undo it.

use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::text::{counted, excerpt};

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Step {
    Rename(RenameStep),
    Link(LinkStep),
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RenameStep {
    pub account_id: u64,
    pub from: String,
    pub to: String,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LinkStep {
    pub org: String,
    /// The slug.
    pub team: String,
    pub team_id: u64,
    pub group: String,
    pub group_id: u64,
    /// The team's members before it is emptied.
    pub members: Vec<Member>,
    /// The logins of those who are not in the group.
    pub removes: Vec<String>,
    /// How many of the group's members are not in the team yet.
    pub gains: usize,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Member {
    pub id: u64,
    pub login: String,
    pub role: TeamRole,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum TeamRole {
    Member,
    Maintainer,
}

impl RenameStep {
    pub fn reversed(&self) -> Self {
        Self { account_id: self.account_id, from: self.to.clone(), to: self.from.clone() }
    }
}

impl LinkStep {
    /// Returns the recorded members who are not among `present` with the role that they had.
    pub fn absent_members(&self, present: &[Member]) -> Vec<&Member> {
        let roles: HashMap<u64, TeamRole> = present.iter().map(|it| (it.id, it.role)).collect();
        self.members.iter().filter(|it| roles.get(&it.id) != Some(&it.role)).collect()
    }

    pub fn path(&self) -> String {
        format!("{}/{}", excerpt(&self.org), excerpt(&self.team))
    }
}

impl Step {
    /// Returns true if both are about the same account, or the same team.
    pub(super) fn has_subject_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Rename(a), Self::Rename(b)) => a.account_id == b.account_id,
            (Self::Link(a), Self::Link(b)) => a.team_id == b.team_id,
            _ => false,
        }
    }

    pub fn removes_somebody(&self) -> bool {
        matches!(self, Self::Link(link) if !link.removes.is_empty())
    }

    /// Says what undoing it does, in the form of [`fmt::Display`].
    pub fn describe_undo(&self) -> String {
        match self {
            Self::Rename(rename) => Self::Rename(rename.reversed()).to_string(),
            Self::Link(link) => format!(
                "unlink {} and put back {}",
                link.path(),
                counted(link.members.len() as u64, "member")
            ),
        }
    }
}

/// It completes "Would …".
impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rename(RenameStep { account_id, from, to }) => {
                write!(out, "rename {} (id {account_id}) to {}", excerpt(from), excerpt(to))
            }
            Self::Link(link) => {
                write!(
                    out,
                    "link {} to the group {}, which adds {}",
                    link.path(),
                    excerpt(&link.group),
                    counted(link.gains as u64, "member")
                )?;
                if link.removes.is_empty() {
                    return Ok(());
                }
                let logins: Vec<String> = link.removes.iter().map(|it| excerpt(it)).collect();
                write!(out, " and removes {}", logins.join(", "))
            }
        }
    }
}
