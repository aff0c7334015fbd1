//! What is read from a row, and the flag that says from where.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    UserName,
    ExternalId,
    Email,
    DisplayName,
    Enabled,
    /// Whether a row is a user at all.
    ObjectType,
    Login,
    AccountEmail,
    SiteAdmin,
    Suspended,
    AccountType,
}

impl Field {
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

/// `FIELD=COLUMN`.
#[derive(Clone)]
pub struct Override {
    pub field: Field,
    pub column: String,
}

#[derive(Debug, thiserror::Error)]
#[error("expected FIELD=COLUMN, where FIELD is one of {}", all().map(Field::name).collect::<Vec<_>>().join(", "))]
pub struct NoOverride;

impl FromStr for Override {
    type Err = NoOverride;

    fn from_str(text: &str) -> Result<Self, NoOverride> {
        let (name, column) = text
            .split_once('=')
            .filter(|(_, column)| !column.trim().is_empty())
            .ok_or(NoOverride)?;
        let field = match name.trim().to_ascii_lowercase().as_str() {
            // As SCIM calls them.
            "emails" => Field::Email,
            "active" => Field::Enabled,
            name => {
                all().find(|field| field.name().eq_ignore_ascii_case(name)).ok_or(NoOverride)?
            }
        };
        Ok(Self { field, column: column.trim().to_owned() })
    }
}

fn all() -> impl Iterator<Item = Field> {
    Field::OF_PEOPLE.iter().chain(Field::OF_ACCOUNTS).copied()
}
