//! Membership of organizations and teams.
//!
//! A direct member was added through the REST API or a seed. Everybody else is a member because a
//! team is linked to one of their groups.

use super::account::Account;

/// An organization or a team, identified by its id.
#[derive(Clone, Copy)]
pub enum OrgOrTeam {
    Organization(i64),
    Team(i64),
}

/// A member of an organization or a team.
pub struct Membership {
    pub account: Account,
    pub scim_id: Option<String>,
    pub leads: bool,
    /// This is true if the account is on the team only through one of the team's descendants.
    pub is_inherited: bool,
}

/// One reason why an account is in an organization. An account can have several.
pub struct MembershipSource {
    pub organization_id: i64,
    pub organization: String,
    /// The id and slug of the team, or `None` for a direct member of the organization itself.
    pub team: Option<(i64, String)>,
    /// The number and name of the group that the team is linked to, if it is linked.
    pub group: Option<(i64, String)>,
    pub leads: bool,
}
