//! Membership of organizations and teams.
//!
//! A direct member was added through the REST API or a seed. Everybody else is a member because a
//! team is linked to one of their groups.

use super::account::LinkedAccount;

/// An organization or a team, identified by its id.
#[derive(Clone, Copy)]
pub enum OrgOrTeam {
    Organization(i64),
    Team(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberRole {
    Member,
    /// An organization's owner, or a team's maintainer.
    Admin,
}

impl MemberRole {
    pub fn admin_if(is_admin: bool) -> Self {
        if is_admin { Self::Admin } else { Self::Member }
    }

    /// Returns the role's name. GitHub calls an admin `admin` in an organization, and `maintainer`
    /// on a team, so the caller supplies that name.
    pub fn name(self, admin_name: &'static str) -> &'static str {
        match self {
            Self::Member => "member",
            Self::Admin => admin_name,
        }
    }

    /// Reads a role by its [`Self::name`].
    pub fn parse(name: &str, admin_name: &'static str) -> Option<Self> {
        [Self::Member, Self::Admin].into_iter().find(|role| role.name(admin_name) == name)
    }
}

/// A direct membership as it is stored.
#[derive(Clone, Copy)]
pub struct DirectMember {
    pub account_id: i64,
    pub role: MemberRole,
}

pub struct Membership {
    pub person: LinkedAccount,
    pub role: MemberRole,
    /// True if the account is on the team only through one of the team's descendants.
    pub is_inherited: bool,
}

/// One reason why an account is in an organization. An account can have several.
pub struct MembershipSource {
    pub organization_id: i64,
    pub organization: String,
    /// The id and slug of the team, or `None` for a direct member of the organization itself.
    pub team: Option<(i64, String)>,
    /// The SCIM id and name of the group that the team is linked to, if it is linked.
    pub group: Option<(String, String)>,
    pub role: MemberRole,
}
