//! `id`, `meta` and `groups`, which the server makes. An update may send them back, as connectors
//! do that PUT what they have just read. Anything else means to set them, and cannot.

use serde_json::Value;

use crate::base::JsonPath;
use crate::rules::{Findings, Rule};

pub const READ_ONLY: [&str; 3] = ["id", "meta", "groups"];

/// What a body is for, with the id in its URL.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Create,
    Replace(&'a str),
    Patch(&'a str),
}

impl Purpose<'_> {
    /// `name` is one of [`READ_ONLY`].
    pub(super) fn check_rules(
        self,
        name: &str,
        value: &Value,
        place: JsonPath,
        findings: &Findings,
    ) {
        let problem = match (self, name) {
            (Self::Replace(own) | Self::Patch(own), "id") if value == own => return,
            (Self::Replace(_) | Self::Patch(_), "id") => "differs from the id in the URL",
            (Self::Replace(_), "meta") if value.is_object() => return,
            // The directory compares these with the user's real groups.
            (Self::Replace(_), "groups") if group_ids(value).is_some() => return,
            _ => "is made by the server, and cannot be set",
        };
        findings.note(Rule::ReadOnlyAttribute, place, problem);
    }

    /// `values` are those of [`READ_ONLY`] at the top of a body, as far as the resource has them.
    pub(super) fn check_body(self, values: &[Option<&Value>], findings: &Findings) {
        for (name, value) in READ_ONLY.into_iter().zip(values) {
            if let Some(value) = value.filter(|value| !value.is_null()) {
                self.check_rules(name, value, JsonPath::Body.key(name), findings);
            }
        }
    }
}

pub(super) fn group_ids(groups: &Value) -> Option<Vec<String>> {
    groups.as_array()?.iter().map(|group| Some(group.get("value")?.as_str()?.to_owned())).collect()
}
