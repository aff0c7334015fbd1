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

macro_rules! actions {
    ($($variant:ident = $name:literal, $operation:ident;)*) => {
        /// Every action that is ever logged.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Action { $($variant),* }

        impl Action {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            fn usual_operation(self) -> OperationType {
                match self { $(Self::$variant => $operation),* }
            }
        }
    };
}

actions! {
    BusinessAddAdmin = "business.add_admin", Create;
    BusinessAddBillingManager = "business.add_billing_manager", Create;
    BusinessRemoveAdmin = "business.remove_admin", Remove;
    BusinessRemoveBillingManager = "business.remove_billing_manager", Remove;
    BusinessSsoResponse = "business.sso_response", Authentication;
    ExternalGroupAddMember = "external_group.add_member", Create;
    ExternalGroupDelete = "external_group.delete", Remove;
    ExternalGroupLink = "external_group.link", Create;
    ExternalGroupProvision = "external_group.provision", Create;
    ExternalGroupRemoveMember = "external_group.remove_member", Remove;
    ExternalGroupScimApiFailure = "external_group.scim_api_failure", Modify;
    ExternalGroupScimApiSuccess = "external_group.scim_api_success", Modify;
    ExternalGroupUnlink = "external_group.unlink", Remove;
    ExternalGroupUpdate = "external_group.update", Modify;
    ExternalGroupUpdateDisplayName = "external_group.update_display_name", Modify;
    ExternalIdentityDeprovision = "external_identity.deprovision", Remove;
    ExternalIdentityProvision = "external_identity.provision", Create;
    ExternalIdentityScimApiFailure = "external_identity.scim_api_failure", Modify;
    ExternalIdentityScimApiSuccess = "external_identity.scim_api_success", Modify;
    ExternalIdentityUpdate = "external_identity.update", Modify;
    OrgAddMember = "org.add_member", Create;
    OrgCreate = "org.create", Create;
    OrgRemoveMember = "org.remove_member", Remove;
    OrgUpdateMember = "org.update_member", Modify;
    TeamAddMember = "team.add_member", Create;
    TeamChangeParentTeam = "team.change_parent_team", Modify;
    TeamChangePrivacy = "team.change_privacy", Modify;
    TeamCreate = "team.create", Create;
    TeamDemoteMaintainer = "team.demote_maintainer", Modify;
    TeamDestroy = "team.destroy", Remove;
    TeamPromoteMaintainer = "team.promote_maintainer", Modify;
    TeamRemoveMember = "team.remove_member", Remove;
    TeamRename = "team.rename", Modify;
    UserCreate = "user.create", Create;
    UserDelete = "user.delete", Remove;
    UserDemote = "user.demote", Modify;
    UserPromote = "user.promote", Modify;
    UserRemoveEmail = "user.remove_email", Remove;
    UserRename = "user.rename", Modify;
    UserSuspend = "user.suspend", Modify;
    UserUnsuspend = "user.unsuspend", Modify;
}

impl Action {
    /// The actions of failed SCIM requests.
    pub const FAILURES: [Self; 2] =
        [Self::ExternalGroupScimApiFailure, Self::ExternalIdentityScimApiFailure];

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|action| action.name() == name)
    }

    /// Returns the type of an event. `method` is that of its request, if it names one.
    pub fn operation(self, method: Option<&str>) -> OperationType {
        let is_read = method.is_some_and(|method| OperationType::READ_METHODS.contains(&method));
        if is_read && self.is_failure() { Access } else { self.usual_operation() }
    }

    pub fn is_failure(self) -> bool {
        Self::FAILURES.contains(&self)
    }

    /// Returns true if GitHub documents fields about the client for this action.
    pub fn names_client(self) -> bool {
        matches!(
            self,
            Self::ExternalGroupAddMember
                | Self::ExternalGroupDelete
                | Self::ExternalGroupLink
                | Self::ExternalGroupProvision
                | Self::ExternalGroupRemoveMember
                | Self::ExternalGroupScimApiFailure
                | Self::ExternalGroupScimApiSuccess
                | Self::ExternalGroupUnlink
                | Self::ExternalGroupUpdate
                | Self::ExternalGroupUpdateDisplayName
                | Self::ExternalIdentityDeprovision
                | Self::ExternalIdentityProvision
                | Self::ExternalIdentityScimApiFailure
                | Self::ExternalIdentityScimApiSuccess
                | Self::ExternalIdentityUpdate
        )
    }

    /// Returns true if a search term is an action that is logged, or the category of one.
    pub fn any_matches(term: &str) -> bool {
        Self::ALL.iter().any(|action| is_in_category(action.name(), term))
    }
}

impl OperationType {
    pub const ALL: [Self; 7] = [Access, Authentication, Create, Modify, Remove, Restore, Transfer];
    pub const READ_METHODS: [&str; 2] = ["GET", "HEAD"];

    /// Returns the actions of this type. A failed read is not among them, since its action does not
    /// tell that it is an `Access`.
    pub fn actions(self) -> impl Iterator<Item = Action> {
        Action::ALL.iter().copied().filter(move |action| action.usual_operation() == self)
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
