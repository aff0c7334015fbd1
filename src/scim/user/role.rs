//! The user roles that GitHub documents.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    User,
    GuestCollaborator,
    EnterpriseOwner,
    BillingManager,
}

impl Role {
    pub const ALL: [Self; 4] =
        [Self::User, Self::GuestCollaborator, Self::EnterpriseOwner, Self::BillingManager];

    /// Returns the values that mean this role. The current name comes first, followed by the older
    /// names and GUIDs from GitHub's API descriptions for 3.9 and 3.19.
    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::User => &["user", "User", "27d9891d-2c17-4f45-a262-781a0e55c80a"],
            Self::GuestCollaborator => &[
                "guest_collaborator",
                "Restricted User",
                "restricted_user",
                "1ebc4a02-e56c-43a6-92a5-02ee09b90824",
            ],
            Self::EnterpriseOwner => &[
                "enterprise_owner",
                "Enterprise Owner",
                "981df190-8801-4618-a08a-d91f6206c954",
                "ba4987ab-a1c3-412a-b58c-360fc407cb10",
            ],
            Self::BillingManager => &[
                "billing_manager",
                "Billing Manager",
                "0e338b8c-cc7f-498a-928d-ea3470d7e7e3",
                "e6be2762-e4ad-4108-b72d-1bbe884a0f91",
            ],
        }
    }

    pub fn from_value(value: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|role| role.spellings().contains(&value))
    }
}
