//! The parts of a query that are valid on this platform, but do their job only on the other one.

use std::collections::HashSet;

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
    let members = sets.filter(|set| set.ty == "EnterpriseMember");
    let types: HashSet<&str> =
        members.flat_map(|set| selector.fields(set)).map(|it| it.parent).collect();
    // A query with both fragments is written for both platforms.
    if types.contains(other) && !types.contains(own) {
        let problem = format_args!(
            "never matches on {}, where an enterprise's members have the type {own}",
            schemas.platform_name()
        );
        findings.record(Rule::OtherPlatform, format_args!("... on {other}"), problem);
    }
    let asks_for_unaffiliated = |SelectedField { parent, field }: &SelectedField| {
        *parent == "Enterprise" && selector.enum_value(field, "role") == Some("UNAFFILIATED")
    };
    if !schemas.has_managed_users && fields.iter().any(asks_for_unaffiliated) {
        let problem = "is described only for managed users, which GHES does not have";
        findings.record(Rule::OtherPlatform, "role: UNAFFILIATED", problem);
    }
}
