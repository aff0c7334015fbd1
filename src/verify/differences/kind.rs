//! The kinds of difference, and what each one asks of a connector.

use serde::Serialize;

use crate::verify::expectations::{Expectations, KnownDifference};

/// The worst come first, and so do those that tend to cause the ones after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DifferenceKind {
    Takeover,
    LeaverReactivated,
    AccountDeleted,
    GroupReused,
    GroupDeleted,
    EmployeeSuspended,
    MemberRemoved,
    MemberAdded,
    AdminChanged,
    LeaverActive,
    SecondAccount,
    NoAccount,
    UserName,
    Stranger,
    StaysSuspended,
    AdminExtra,
    GroupReplaced,
    GroupTwice,
    RemovedGroupHasMembers,
    MemberExtra,
    MemberMissing,
    GroupName,
    GroupMissing,
    NamePart,
    LeaverDeleted,
    AdminMissing,
    Email,
    DisplayName,
}

impl DifferenceKind {
    pub fn known_as(self) -> Option<KnownDifference> {
        match self {
            Self::LeaverDeleted => Some(KnownDifference::DeletedLeavers),
            Self::AdminMissing => Some(KnownDifference::Roles),
            Self::MemberMissing => Some(KnownDifference::Members),
            Self::GroupMissing => Some(KnownDifference::Groups),
            Self::Email => Some(KnownDifference::Email),
            Self::DisplayName => Some(KnownDifference::DisplayName),
            _ => None,
        }
    }

    pub fn accepted_as(self, expectations: &Expectations) -> Option<KnownDifference> {
        self.known_as().filter(|known| expectations.accepts(*known))
    }

    /// Returns true if the connector took one person or group for another.
    pub fn is_mistaken_identity(self) -> bool {
        matches!(self, Self::Takeover | Self::LeaverReactivated | Self::GroupReused)
    }

    /// Returns true if a request took away what somebody should have kept.
    pub fn is_loss(self) -> bool {
        matches!(
            self,
            Self::AccountDeleted
                | Self::GroupDeleted
                | Self::EmployeeSuspended
                | Self::MemberRemoved
        )
    }

    /// Says what GHES needs. It makes no guess at how the connector works, since one may compare whole
    /// lists and another may react to events.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Takeover | Self::LeaverReactivated => {
                "A name or an address can pass to somebody else. Match people on an id that never changes, and never adopt a user that has a different id."
            }
            Self::AccountDeleted => {
                "A deleted account cannot be restored. Update the user in place, and match people on an id that never changes."
            }
            Self::GroupReused => {
                "A team follows the SCIM group, whatever it is called. Create a new group for each new id, and never reuse one that was removed."
            }
            Self::GroupDeleted | Self::GroupReplaced => {
                "A team is linked to one SCIM group. Match groups on an id that never changes, and update the group in place."
            }
            Self::EmployeeSuspended => {
                "A suspension takes somebody off their teams at once. Set active to false only for somebody who has left."
            }
            Self::MemberRemoved => {
                "Remove only those who have left the group. A remove with no value empties it, and a PUT or a replace removes everybody whom it leaves out."
            }
            Self::MemberAdded => {
                "A member has the access of the group's teams at once. Add only those whom the source has in that group."
            }
            Self::AdminChanged => {
                "Send the role enterprise_owner in every write that sets the roles of an administrator, and in no other."
            }
            Self::LeaverActive => {
                "GHES has to be told of each leaver. Set active to false when somebody leaves the source, or is disabled in it."
            }
            Self::SecondAccount => {
                "Update the user that exists. Match people on an id that never changes, and count suspended users as existing."
            }
            Self::NoAccount => "Create a user for each person in the source.",
            Self::UserName | Self::Stranger => {
                "Send the source's userName as it is, and send it again when it changes."
            }
            Self::StaysSuspended => "Set active to true when somebody comes back.",
            Self::AdminExtra => {
                "To take the role enterprise_owner away, replace roles with [{\"value\":\"user\"}]. A PATCH that leaves roles out changes nothing."
            }
            Self::GroupTwice => "Look a group up before creating it.",
            Self::RemovedGroupHasMembers => {
                "When a group leaves the source, delete it or remove its members."
            }
            Self::MemberExtra => {
                "Remove a member by their SCIM id when they leave the group, also if that leaves it with no members."
            }
            Self::MemberMissing => "Add a member by their SCIM id, with a write to the group.",
            Self::GroupName => "Send a group's displayName again when it changes.",
            Self::GroupMissing => "Create each group of the source.",
            Self::NamePart | Self::Email | Self::DisplayName => {
                "Send this attribute as the source has it, and send it again when it changes."
            }
            Self::LeaverDeleted => {
                "Set active to false instead of deleting a leaver, so that a rehire gets their account and repositories back."
            }
            Self::AdminMissing => "Send the role enterprise_owner for an administrator.",
        }
    }
}
