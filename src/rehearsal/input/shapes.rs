//! The known export formats, which are recognised by their columns.

use super::field::InputField::{self, *};

/// One export format, and the columns that its fields are read from.
pub struct FileShape {
    pub name: &'static str,
    /// Column names separated by `|`. A file of this shape has one of them, if any are given, and
    /// also a column for the first field.
    marker_columns: &'static str,
    /// The columns for each field. Alternatives are separated by `|`, and the first that is not
    /// empty is used. `+` joins two columns.
    fields: &'static [(InputField, &'static str)],
    pub is_entra: bool,
    /// The page sizes of the API that produces this shape, where the file cannot show that more
    /// pages exist.
    pub page_sizes: &'static [usize],
}

const fn shape(
    name: &'static str,
    marker_columns: &'static str,
    fields: &'static [(InputField, &'static str)],
) -> FileShape {
    FileShape { name, marker_columns, fields, is_entra: false, page_sizes: &[] }
}

const fn entra(
    name: &'static str,
    marker_columns: &'static str,
    fields: &'static [(InputField, &'static str)],
) -> FileShape {
    FileShape { is_entra: true, ..shape(name, marker_columns, fields) }
}

const GRAPH: &[(InputField, &str)] = &[
    (UserName, "userPrincipalName"),
    (ExternalId, "objectId|id"),
    (Email, "mail"),
    (DisplayName, "displayName"),
    (Enabled, "accountEnabled"),
    (ObjectType, "objectType|@odata.type|isUser"),
];

pub const TEMPLATE: &str = "Entra ID's template for creating users";
pub const ORGANIZATIONS: &str = "GHES's report of organizations";

/// The shapes of exports of people. The first match wins. The last is also used for any file whose
/// `userName` column is named by `--column`.
#[rustfmt::skip]
pub const OF_PEOPLE: &[FileShape] = &[
    entra(TEMPLATE, "[userPrincipalName]", &[
        (UserName, "[userPrincipalName]"), (DisplayName, "[displayName]"), (Enabled, "[accountEnabled]"),
    ]),
    shape("Active Directory users", "SamAccountName|DistinguishedName|ObjectGUID|Enabled", &[
        (UserName, "UserPrincipalName|SamAccountName"), (ExternalId, "ObjectGUID"), (Email, "EmailAddress|mail"),
        (DisplayName, "DisplayName|Name"), (Enabled, "Enabled"), (ObjectType, "ObjectClass"),
    ]),
    entra("Microsoft 365 users", "Block credential|Proxy addresses", &[
        (UserName, "User principal name"), (ExternalId, "Object Id"), (Email, "Proxy addresses"),
        (DisplayName, "Display name"), (Enabled, "Block credential"),
    ]),
    entra("Entra ID group members", "isUser|isGroup|deviceId", GRAPH),
    entra("Entra ID users, from its portal, Graph, az or Get-MgUser", "", GRAPH),
    FileShape { page_sizes: &[200], ..shape("Okta's API", "", &[
        (UserName, "profile.login"), (ExternalId, "id"), (Email, "profile.email"),
        (DisplayName, "profile.displayName|profile.firstName+profile.lastName"), (Enabled, "status"),
    ]) },
    shape("Okta's Password Health report", "User|Status|Authentication Source|Activation date", &[
        (UserName, "Login"), (DisplayName, "User"), (Enabled, "Status"),
    ]),
    shape("Okta users from rockstar", "User Id|Primary email", &[
        (UserName, "Username"), (ExternalId, "User Id"), (Email, "Primary email"),
        (DisplayName, "First name+Last name"), (Enabled, "Status"),
    ]),
    shape("Google Workspace users", "", &[
        (UserName, "Email Address [Required]"), (Email, "Email Address [Required]"),
        (DisplayName, "First Name [Required]+Last Name [Required]"), (Enabled, "Status [READ ONLY]"),
    ]),
    shape("a plain list of people", "", &[
        (UserName, "userName"), (ExternalId, "externalId|objectId|id"), (Email, "email|mail|emailAddress"),
        (DisplayName, "displayName|name"), (Enabled, "enabled|active|accountEnabled|status"),
    ]),
];

#[rustfmt::skip]
pub const OF_ACCOUNTS: &[FileShape] = &[
    shape(ORGANIZATIONS, "owners", &[(Login, "login")]),
    shape("GHES's report of users", "suspended?|dormant?|raw_login", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "role"), (Suspended, "suspended?"),
    ]),
    shape("ghe-user-csv", "suspension_status|creation_date", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "role"), (Suspended, "suspension_status"),
    ]),
    FileShape { page_sizes: &[30, 100], ..shape("GHES's API", "site_admin|node_id", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "site_admin"), (Suspended, "suspended_at"), (AccountType, "type"),
    ]) },
    shape("a plain list of accounts", "", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "siteAdmin|role"), (Suspended, "suspended"), (AccountType, "type"),
    ]),
];

impl FileShape {
    /// Returns the first of `shapes` that matches these columns.
    pub fn of(columns: &[String], shapes: &'static [Self]) -> Option<&'static Self> {
        shapes.iter().find(|shape| {
            let has = |mark: &str| {
                columns
                    .iter()
                    .any(|column| column.eq_ignore_ascii_case(mark) || has_bracket(column, mark))
            };
            let has_first = shape
                .fields
                .first()
                .is_some_and(|(field, _)| !shape.sources(*field, columns).is_empty());
            has_first
                && (shape.marker_columns.is_empty() || shape.marker_columns.split('|').any(has))
        })
    }

    /// Returns the alternatives for `field` that the file has. Each is the indexes of the columns
    /// that it joins.
    pub fn sources(&self, field: InputField, columns: &[String]) -> Vec<Vec<usize>> {
        let choices = self
            .fields
            .iter()
            .filter(|(own, _)| *own == field)
            .flat_map(|(_, choices)| choices.split('|'));
        let present = |choice: &str| {
            choice.split('+').filter_map(|name| find(columns, name)).collect::<Vec<_>>()
        };
        choices.map(present).filter(|joined| !joined.is_empty()).collect()
    }
}

/// Returns the index of the column called `name`, preferring an exact match.
pub fn find(columns: &[String], name: &str) -> Option<usize> {
    let exact = columns.iter().position(|column| column.eq_ignore_ascii_case(name));
    exact.or_else(|| columns.iter().position(|column| column_matches(column, name)))
}

/// Returns true if `column` is `name`, ignoring case, spaces and punctuation.
pub fn column_matches(column: &str, name: &str) -> bool {
    let letters = |text: &str| {
        text.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    if name.starts_with('[') {
        has_bracket(column, name)
    } else {
        letters(column) == letters(name) && !letters(name).is_empty()
    }
}

/// Matches a column of Entra ID's template by its name in brackets, which is the only part that is
/// not translated.
fn has_bracket(column: &str, name: &str) -> bool {
    name.starts_with('[') && column.to_ascii_lowercase().contains(&name.to_ascii_lowercase())
}
