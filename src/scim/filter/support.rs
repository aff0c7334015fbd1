//! Checks of a filter against what GitHub documents, which is one `eq` on one of a few attributes.

use std::fmt::Display;

use super::syntax::{AttrPath, Filter, Operator};
use crate::base::text::excerpt;
use crate::rules::{Findings, Rule};
use crate::scim::read;
use crate::scim::schema::{ResourceType, spelling};

/// Reports each way in which `filter` departs from the documented form. `text` is its source.
pub fn check_documented(filter: &Filter, text: &str, resource: ResourceType, findings: &Findings) {
    if resource == ResourceType::User && is_email_lookup(filter) {
        findings.record(Rule::EmailFilter, "filter", "looks a user up by email");
    } else if let Some(feature) = unsupported_feature(filter, resource) {
        let problem = format_args!("uses {feature}, which GHES does not support");
        findings.record(Rule::UnsupportedFilter, "filter", problem);
    } else if let Filter::Compare(path, _, value) = filter {
        check_spelling(path, "filter", findings);
        read::record_invisible(value.text(), "filter", findings);
        let mut words = text.split(' ');
        match (words.nth(1), words.next()) {
            (Some(word), Some(rest)) if word.eq_ignore_ascii_case("eq") && !rest.is_empty() => {
                read::record_case(word, "eq", "filter", findings)
            }
            _ => findings.record(
                Rule::PathForm,
                "filter",
                "does not have one space on each side of eq",
            ),
        }
    }
}

fn unsupported_feature(filter: &Filter, resource: ResourceType) -> Option<String> {
    Some(match filter {
        Filter::Compare(path, Operator::Eq, value) => {
            let documented = ["id", "externalId", "displayName"]
                .into_iter()
                .chain((resource == ResourceType::User).then_some("userName"))
                .any(|name| names(path, resource, name, None));
            match (documented, value.is_null()) {
                (true, false) => return None,
                (true, true) => "a comparison with null".into(),
                (false, _) => format!("the attribute {}", excerpt(&path.to_string())),
            }
        }
        Filter::Compare(_, operator, _) => format!("the operator \"{}\"", operator.name()),
        Filter::Present(_) => "the operator \"pr\"".into(),
        Filter::And(_) => "\"and\"".into(),
        Filter::Or(_) => "\"or\"".into(),
        Filter::Not(_) => "\"not\"".into(),
        Filter::Parenthesised(_) => "parentheses".into(),
        Filter::Within(path, _) => format!("brackets on {}", excerpt(&path.to_string())),
    })
}

fn is_email_lookup(filter: &Filter) -> bool {
    let is_eq = |filter: &Filter, name, sub| {
        matches!(filter, Filter::Compare(path, Operator::Eq, value)
            if names(path, ResourceType::User, name, sub) && !value.is_null())
    };
    match filter {
        Filter::Within(path, inner) if names(path, ResourceType::User, "emails", None) => {
            match inner.as_ref() {
                Filter::And(terms) => matches!(terms.as_slice(), [kind, value]
                    if is_eq(kind, "type", None) && is_eq(value, "value", None)),
                inner => is_eq(inner, "value", None),
            }
        }
        _ => is_eq(filter, "emails", None) || is_eq(filter, "emails", Some("value")),
    }
}

fn names(path: &AttrPath, resource: ResourceType, name: &str, sub: Option<&str>) -> bool {
    path.within(resource).is_some_and(|(found, found_sub)| {
        found.eq_ignore_ascii_case(name) && found_sub.as_deref() == sub
    })
}

/// Reports an attribute name that has the wrong letter case or a URN prefix.
pub fn check_spelling(path: &AttrPath, location: impl Display + Copy, findings: &Findings) {
    for written in [Some(&path.name), path.sub.as_ref()].into_iter().flatten() {
        read::record_case(written, spelling(written).unwrap_or(written), location, findings);
    }
    if path.schema.is_some() {
        findings.record(
            Rule::PathForm,
            location,
            format_args!("has a URN before {}", excerpt(&path.name)),
        );
    }
}
