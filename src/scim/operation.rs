//! One parsed operation of a PATCH, which the code for users or groups then applies.

use serde_json::Value;

use super::filter::Filter;
use super::read;
use crate::base::JsonPath;
use crate::base::text::quote;
use crate::rules::{Findings, Reason, Refusal, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Replace,
    Remove,
}

/// One operation on one attribute. An operation without a path is split into one of these for each
/// key of its value.
pub struct Operation<'a> {
    pub op: Op,
    /// The attribute's name, in lower case.
    pub attribute: &'a str,
    pub sub: Option<&'a str>,
    pub filter: Option<&'a Filter>,
    /// The operation's value, which is null for a `remove` without one.
    pub value: &'a Value,
    pub path_text: &'a str,
    pub path_location: JsonPath<'a>,
    pub value_location: JsonPath<'a>,
    /// The location of the first key other than `op`, `path` and `value`, if there is one.
    pub unknown_key: Option<JsonPath<'a>>,
}

impl Operation<'_> {
    /// Returns the attribute's new value, which is null for a `remove`.
    pub fn new_value(&self) -> &Value {
        if self.op == Op::Remove { &Value::Null } else { self.value }
    }

    /// Records that the operation's path breaks `rule`.
    pub fn record(&self, rule: Rule, findings: &Findings) {
        findings.record(rule, self.path_location, format_args!("is {}", quote(self.path_text)));
    }

    pub fn record_unknown(&self, findings: &Findings) {
        let problem = format_args!("names {}, which GHES does not store", quote(self.path_text));
        findings.record(Rule::UnknownAttribute, self.path_location, problem);
    }

    pub fn invalid_path(&self, why: &str) -> Refusal {
        let path = quote(self.path_text);
        Reason::InvalidPath.because(format!("{} is {path}, but {why}.", self.path_location))
    }

    /// Fails if the path has a sub-attribute or a filter, which a simple attribute cannot have.
    pub fn require_plain_path(&self) -> Result<(), Refusal> {
        match (self.sub, self.filter) {
            (None, None) => Ok(()),
            _ => Err(self.invalid_path("that attribute has no parts for a path to select")),
        }
    }

    /// Fails if the operation has an unknown key. Call it before clearing a list, because that key
    /// may be a typo that was meant to select only some elements.
    pub fn ensure_safe_to_clear(&self) -> Result<(), Refusal> {
        self.unknown_key.map_or(Ok(()), |key| {
            Err(unknown_key_refusal(key, &format!("empty {}", self.attribute)))
        })
    }

    /// Returns the elements in the value. RFC 7644 allows a single element without an array.
    pub fn elements(&self, findings: &Findings) -> Result<&[Value], Refusal> {
        // Some clients wrap the list in an object, as they would for an operation without a path.
        let wrapper = self.value.as_object().or(self.value.get(0).and_then(Value::as_object));
        if let Some(wrapper) = wrapper
            && !wrapper.keys().any(|key| key.eq_ignore_ascii_case("value"))
            && wrapper.keys().any(|key| key.eq_ignore_ascii_case(self.attribute))
        {
            return Err(Reason::BreaksSchema.because(format!(
                "{} must be the list itself, as in [{{\"value\":\"…\"}}]. The path names {} \
                 already, so do not wrap the list in an object with that key.",
                self.value_location, self.attribute
            )));
        }
        match self.value {
            Value::Object(_) => {
                findings.record(
                    Rule::MissingList,
                    self.value_location,
                    "is an object, not an array",
                );
                Ok(std::slice::from_ref(self.value))
            }
            value => read::array(value, self.value_location),
        }
    }
}

/// Builds the refusal for an unknown key that cannot be ignored, because the operation would then
/// change more than was meant. `effect` says what it would do.
pub fn unknown_key_refusal(key: JsonPath, effect: &str) -> Refusal {
    Reason::BreaksSchema.because(format!(
        "{key} is not a key of an operation. If it were ignored, this operation would {effect}. The \
         keys are op, path and value."
    ))
}
