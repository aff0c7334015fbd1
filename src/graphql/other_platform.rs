//! The parts of a query that are valid on this platform, but do their job only on the other one.

use std::collections::HashSet;

use apollo_compiler::executable::SelectionSet;

use super::schema::Schemas;
use super::selection::{SelectedField, Selector};
use crate::rules::{Findings, Rule};

pub fn check(schemas: Schemas, selector: Selector, fields: &[SelectedField], findings: &Findings) {
    let (own, other) = if schemas.has_managed_users {
        ("EnterpriseUserAccount", "User")
    } else {
        ("User", "EnterpriseUserAccount")
    };
    let sets = fields.iter().map(|selected| &selected.field.selection_set);
    for connection in sets.filter(|set| set.ty == "EnterpriseMemberConnection") {
        let types = member_types(selector, connection);
        // A query with both fragments is written for both platforms.
        if types.contains(other) && !types.contains(own) {
            let problem = format_args!(
                "never matches on {}, where an enterprise's members have the type {own}",
                schemas.platform_name()
            );
            let advice = "Give a fragment on `User` and one on `EnterpriseUserAccount`, which works on both platforms.";
            findings.advise(Rule::OtherPlatform, format_args!("... on {other}"), problem, advice);
        }
    }
    let asks_for_unaffiliated = |SelectedField { parent, field }: &SelectedField| {
        *parent == "Enterprise" && selector.enum_value(field, "role") == Some("UNAFFILIATED")
    };
    if !schemas.has_managed_users && fields.iter().any(asks_for_unaffiliated) {
        let problem = "is described only for managed users, which GHES does not have";
        findings.record(Rule::OtherPlatform, "role: UNAFFILIATED", problem);
    }
}

/// Returns the types for which a connection selects fields of its members, in its nodes or its edges.
fn member_types<'a>(selector: Selector<'a>, set: &'a SelectionSet) -> HashSet<&'a str> {
    let fields = selector.fields(set).into_iter();
    if set.ty == "EnterpriseMember" {
        return fields.map(|it| it.parent).collect();
    }
    fields.flat_map(|it| member_types(selector, &it.field.selection_set)).collect()
}
