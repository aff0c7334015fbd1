//! The token scopes that a query's fields need.

use std::collections::HashSet;

use apollo_compiler::parser::SourceMap;

use crate::config::{ADMIN_SCOPE, Token};
use crate::graphql::{QueryError, SelectedField};

/// Each scope on the left is included in the one on the right.
const INCLUDED_IN: [(&str, &str); 5] = [
    ("read:org", "write:org"),
    ("read:org", "admin:org"),
    ("read:discussion", "write:discussion"),
    ("read:user", "user"),
    ("user:email", "user"),
];

/// Returns the scopes of which a field needs one. The list is empty for a public field.
fn required(type_name: &str, field: &str) -> &'static [&'static str] {
    match (type_name, field) {
        (_, "__typename") => &[],
        ("Organization", _) | ("User", "organizations") => &["read:org"],
        ("Team", _) => &["read:org", "read:discussion"],
        ("User", "email") => &["user:email", "read:user"],
        ("Enterprise", _) => &["read:enterprise"],
        _ => &[],
    }
}

fn grants(token: &Token, scope: &str) -> bool {
    token.has_scope(scope)
        || token.has_scope(ADMIN_SCOPE)
        || INCLUDED_IN.iter().any(|(inner, outer)| *inner == scope && token.has_scope(outer))
}

/// Returns an error for each field that the token may not read.
pub fn check(
    fields: &[SelectedField],
    token: &Token,
    origin: &str,
    sources: &SourceMap,
) -> Vec<QueryError> {
    let mut errors = Vec::new();
    let mut reported = HashSet::new();
    for SelectedField { parent, field } in fields {
        let scopes = required(parent, &field.name);
        let is_allowed = scopes.is_empty() || scopes.iter().any(|scope| grants(token, scope));
        if !is_allowed && reported.insert(field.location()) {
            let message = format!(
                "Your token has not been granted the required scopes to execute this query. The \
                 '{}' field requires one of the following scopes: ['{}'], but your token has only \
                 been granted the: ['{}'] scopes. Please modify your token's scopes at: \
                 {origin}/settings/tokens.",
                field.name,
                scopes.join("', '"),
                token.scopes.join("', '")
            );
            errors.push(
                QueryError::of_kind("INSUFFICIENT_SCOPES", message).at(field.location(), sources),
            );
        }
    }
    errors
}
