//! This module checks the read-only attributes `id`, `meta` and `groups`, which the server assigns.
//!
//! An update may echo them, because some connectors PUT back what they have just read. Any other
//! use is an attempt to set them, and is reported.

use serde_json::Value;

use crate::base::JsonPath;
use crate::rules::{Findings, Rule};

pub const READ_ONLY: [&str; 3] = ["id", "meta", "groups"];

/// `Purpose` is the operation that a request body is for. An update carries the id from its URL.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Create,
    Replace(&'a str),
    Patch(&'a str),
}

impl Purpose<'_> {
    /// Reports a read-only attribute, unless the request only echoes it.
    pub(super) fn check_read_only(
        self,
        name: &str,
        value: &Value,
        location: JsonPath,
        findings: &Findings,
    ) {
        let problem = match (self, name) {
            (Self::Replace(own) | Self::Patch(own), "id") if value == own => return,
            (Self::Replace(_) | Self::Patch(_), "id") => "differs from the id in the URL",
            (Self::Replace(_), "meta") if value.is_object() => return,
            // The directory compares these with the user's actual groups.
            (Self::Replace(_), "groups") if group_ids(value).is_some() => return,
            _ => "is made by the server, and cannot be set",
        };
        findings.note(Rule::ReadOnlyAttribute, location, problem);
    }

    /// Checks the read-only attributes at the top level of a body. `values` are in the order of
    /// [`READ_ONLY`], and may stop early if the resource lacks the rest.
    pub(super) fn check_body(self, values: &[Option<&Value>], findings: &Findings) {
        for (name, value) in READ_ONLY.into_iter().zip(values) {
            if let Some(value) = value.filter(|value| !value.is_null()) {
                self.check_read_only(name, value, JsonPath::Body.key(name), findings);
            }
        }
    }
}

/// Returns the ids in a `groups` attribute, or `None` if it is not a list of references.
pub(super) fn group_ids(groups: &Value) -> Option<Vec<String>> {
    groups.as_array()?.iter().map(|group| Some(group.get("value")?.as_str()?.to_owned())).collect()
}
