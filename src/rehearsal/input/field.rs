//! The fields that are read from a row, and the `--column` flag that maps a field to a column.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputField {
    UserName,
    ExternalId,
    Email,
    DisplayName,
    Enabled,
    /// The type of the directory object, which says whether the row is a user at all.
    ObjectType,
    Login,
    AccountEmail,
    SiteAdmin,
    Suspended,
    AccountType,
}

impl InputField {
    pub const OF_PEOPLE: &[Self] = &[
        Self::UserName,
        Self::ExternalId,
        Self::Email,
        Self::DisplayName,
        Self::Enabled,
        Self::ObjectType,
    ];
    pub const OF_ACCOUNTS: &[Self] =
        &[Self::Login, Self::AccountEmail, Self::SiteAdmin, Self::Suspended, Self::AccountType];

    pub fn name(self) -> &'static str {
        match self {
            Self::UserName => "userName",
            Self::ExternalId => "externalId",
            Self::Email => "email",
            Self::DisplayName => "displayName",
            Self::Enabled => "enabled",
            Self::ObjectType => "objectType",
            Self::Login => "login",
            Self::AccountEmail => "accountEmail",
            Self::SiteAdmin => "siteAdmin",
            Self::Suspended => "suspended",
            Self::AccountType => "accountType",
        }
    }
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
    InputField::OF_PEOPLE.iter().chain(InputField::OF_ACCOUNTS).copied()
}
