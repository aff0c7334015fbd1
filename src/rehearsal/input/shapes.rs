//! The exports that are recognised, by their columns.

use super::field::Field::{self, *};

pub struct Shape {
    pub name: &'static str,
    /// It has one of these columns, separated by `|`, and a column for its first field.
    marks: &'static str,
    /// For each field, columns separated by `|`, of which the first that is filled counts. `+` joins two.
    fields: &'static [(Field, &'static str)],
    pub is_entra: bool,
    /// How many rows one request returns, if the file cannot show that there are more.
    pub page_sizes: &'static [usize],
}

const fn shape(
    name: &'static str,
    marks: &'static str,
    fields: &'static [(Field, &'static str)],
) -> Shape {
    Shape { name, marks, fields, is_entra: false, page_sizes: &[] }
}

const fn entra(
    name: &'static str,
    marks: &'static str,
    fields: &'static [(Field, &'static str)],
) -> Shape {
    Shape { is_entra: true, ..shape(name, marks, fields) }
}

const GRAPH: &[(Field, &str)] = &[
    (UserName, "userPrincipalName"),
    (ExternalId, "objectId|id"),
    (Email, "mail"),
    (DisplayName, "displayName"),
    (Enabled, "accountEnabled"),
    (ObjectType, "objectType|@odata.type|isUser"),
];

pub const TEMPLATE: &str = "Entra ID's template for creating users";
pub const ORGANIZATIONS: &str = "GHES's report of organizations";

/// The first that fits counts. The last also serves for any file whose `userName` was named.
#[rustfmt::skip]
pub const OF_PEOPLE: &[Shape] = &[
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
    Shape { page_sizes: &[200], ..shape("Okta's API", "", &[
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
pub const OF_ACCOUNTS: &[Shape] = &[
    shape(ORGANIZATIONS, "owners", &[(Login, "login")]),
    shape("GHES's report of users", "suspended?|dormant?|raw_login", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "role"), (Suspended, "suspended?"),
    ]),
    shape("ghe-user-csv", "suspension_status|creation_date", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "role"), (Suspended, "suspension_status"),
    ]),
    Shape { page_sizes: &[30, 100], ..shape("GHES's API", "site_admin|node_id", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "site_admin"), (Suspended, "suspended_at"), (AccountType, "type"),
    ]) },
    shape("a plain list of accounts", "", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "siteAdmin|role"), (Suspended, "suspended"), (AccountType, "type"),
    ]),
];

impl Shape {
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
            has_first && (shape.marks.is_empty() || shape.marks.split('|').any(has))
        })
    }

    /// The choices for a field that these columns offer, each as the columns that it joins.
    pub fn sources(&self, field: Field, columns: &[String]) -> Vec<Vec<usize>> {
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

pub fn find(columns: &[String], name: &str) -> Option<usize> {
    let exact = columns.iter().position(|column| column.eq_ignore_ascii_case(name));
    exact.or_else(|| columns.iter().position(|column| is_called(column, name)))
}

/// Whatever its case, spaces and punctuation.
pub fn is_called(column: &str, name: &str) -> bool {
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

/// The template is translated, but for the names in brackets.
fn has_bracket(column: &str, name: &str) -> bool {
    name.starts_with('[') && column.to_ascii_lowercase().contains(&name.to_ascii_lowercase())
}
