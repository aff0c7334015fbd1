//! The actions that the audit log can have, each with its `operation_type`.

/// The type of an event. GitHub documents the types, but not which event has which.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OperationType {
    Access,
    Authentication,
    Create,
    Modify,
    Remove,
    Restore,
    Transfer,
}

use OperationType::{Access, Authentication, Create, Modify, Remove, Restore, Transfer};

/// Every action that is ever logged.
pub const ACTIONS: &[(&str, OperationType)] = &[
    ("business.add_admin", Create),
    ("business.add_billing_manager", Create),
    ("business.remove_admin", Remove),
    ("business.remove_billing_manager", Remove),
    ("business.sso_response", Authentication),
    ("external_group.add_member", Create),
    ("external_group.delete", Remove),
    ("external_group.link", Create),
    ("external_group.provision", Create),
    ("external_group.remove_member", Remove),
    ("external_group.scim_api_failure", Modify),
    ("external_group.scim_api_success", Modify),
    ("external_group.unlink", Remove),
    ("external_group.update", Modify),
    ("external_group.update_display_name", Modify),
    ("external_identity.deprovision", Remove),
    ("external_identity.provision", Create),
    ("external_identity.scim_api_failure", Modify),
    ("external_identity.scim_api_success", Modify),
    ("external_identity.update", Modify),
    ("org.add_member", Create),
    ("org.create", Create),
    ("org.remove_member", Remove),
    ("org.update_member", Modify),
    ("team.add_member", Create),
    ("team.change_parent_team", Modify),
    ("team.change_privacy", Modify),
    ("team.create", Create),
    ("team.demote_maintainer", Modify),
    ("team.destroy", Remove),
    ("team.promote_maintainer", Modify),
    ("team.remove_member", Remove),
    ("team.rename", Modify),
    ("user.create", Create),
    ("user.delete", Remove),
    ("user.demote", Modify),
    ("user.promote", Modify),
    ("user.remove_email", Remove),
    ("user.rename", Modify),
    ("user.suspend", Modify),
    ("user.unsuspend", Modify),
];

impl OperationType {
    pub const ALL: [Self; 7] = [Access, Authentication, Create, Modify, Remove, Restore, Transfer];
    /// An event with one of these actions is an `Access` if its request was a read.
    pub const FAILURES: [&str; 2] =
        ["external_group.scim_api_failure", "external_identity.scim_api_failure"];
    pub const READ_METHODS: [&str; 2] = ["GET", "HEAD"];

    /// Returns the type of an event. `method` is that of its request, if it names one.
    pub fn of(action: &str, method: Option<&str>) -> Option<Self> {
        let is_read = method.is_some_and(|method| Self::READ_METHODS.contains(&method));
        if is_read && Self::FAILURES.contains(&action) {
            return Some(Access);
        }
        ACTIONS.iter().find(|(name, _)| *name == action).map(|(_, operation)| *operation)
    }

    /// Returns the actions of this type. A failed read is not among them, since its action does not
    /// tell that it is an `Access`.
    pub fn actions(self) -> impl Iterator<Item = &'static str> {
        ACTIONS.iter().filter(move |(_, own)| *own == self).map(|(name, _)| *name)
    }

    pub fn is_ever_logged(self) -> bool {
        self == Access || self.actions().next().is_some()
    }

    pub fn name(self) -> &'static str {
        match self {
            Access => "access",
            Authentication => "authentication",
            Create => "create",
            Modify => "modify",
            Remove => "remove",
            Restore => "restore",
            Transfer => "transfer",
        }
    }
}

/// Returns true if `term` is the action itself, or its category such as `user`.
pub fn is_in_category(action: &str, term: &str) -> bool {
    action.strip_prefix(term).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
