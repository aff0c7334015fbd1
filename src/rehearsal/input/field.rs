//! The fields that are read from a row, and the `--column` flag that maps a field to a column.

use std::str::FromStr;

macro_rules! fields {
    ($($(#[$about:meta])* $field:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum InputField {
            $($(#[$about])* $field,)*
            /// A column of one of our own tables, which `--column` cannot change.
            Fixed(&'static str),
        }

        impl InputField {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$field => $name,)*
                    Self::Fixed(name) => name,
                }
            }
        }
    };
}

fields! {
    UserName = "userName",
    ExternalId = "externalId",
    Email = "email",
    DisplayName = "displayName",
    Enabled = "enabled",
    Disabled = "disabled",
    /// The type of the directory object, which says whether the row is a user at all.
    ObjectType = "objectType",
    OldNames = "oldNames",
    OldEmails = "oldEmails",
    /// The other values by which a list of a group's members may name the person.
    OtherIds = "otherIds",

    Login = "login",
    AccountEmail = "accountEmail",
    SiteAdmin = "siteAdmin",
    Suspended = "suspended",
    AccountType = "accountType",
    LastActive = "lastActive",
    Repositories = "repositories",
    AccountId = "accountId",
    Dormant = "dormant",

    Member = "member",
    Group = "group",
    GroupId = "groupId",
    MemberType = "memberType",
    MemberName = "memberName",
    MemberCount = "memberCount",
    /// In a directory's export, the groups that the row's entry is in.
    MemberOf = "memberOf",
    /// In a directory's export, the members of the row's entry.
    Members = "members",
    SecurityEnabled = "securityEnabled",
}

impl InputField {
    /// In each of these lists of the fields that `--column` can set, the first is required.
    pub const OF_PEOPLE: &[Self] = &[
        Self::UserName,
        Self::ExternalId,
        Self::Email,
        Self::DisplayName,
        Self::Enabled,
        Self::Disabled,
        Self::ObjectType,
        Self::OldNames,
        Self::OldEmails,
    ];
    pub const OF_ACCOUNTS: &[Self] = &[
        Self::Login,
        Self::AccountEmail,
        Self::SiteAdmin,
        Self::Suspended,
        Self::AccountType,
        Self::LastActive,
        Self::Repositories,
        Self::AccountId,
        Self::Dormant,
    ];
    pub const OF_GROUPS: &[Self] = &[Self::Member, Self::Group];
}

/// The value of one `--column FIELD=COLUMN` flag.
#[derive(Clone)]
pub struct ColumnOverride {
    pub field: InputField,
    pub column: String,
}

#[derive(Debug, thiserror::Error)]
#[error("expected FIELD=COLUMN, where FIELD is one of {}", all().map(InputField::name).collect::<Vec<_>>().join(", "))]
pub struct InvalidColumnOverride;

impl FromStr for ColumnOverride {
    type Err = InvalidColumnOverride;

    fn from_str(text: &str) -> Result<Self, InvalidColumnOverride> {
        let (name, column) = text
            .split_once('=')
            .filter(|(_, column)| !column.trim().is_empty())
            .ok_or(InvalidColumnOverride)?;
        let field = match name.trim().to_ascii_lowercase().as_str() {
            // SCIM's names for these two fields are accepted too.
            "emails" => InputField::Email,
            "active" => InputField::Enabled,
            name => all()
                .find(|field| field.name().eq_ignore_ascii_case(name))
                .ok_or(InvalidColumnOverride)?,
        };
        Ok(Self { field, column: column.trim().to_owned() })
    }
}

fn all() -> impl Iterator<Item = InputField> {
    [InputField::OF_PEOPLE, InputField::OF_ACCOUNTS, InputField::OF_GROUPS].concat().into_iter()
}
