//! One operation of a PATCH, as users and groups apply it.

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

/// One operation on one attribute. An operation without a path becomes one of these per key.
pub struct Operation<'a> {
    pub op: Op,
    /// In lower case.
    pub attribute: &'a str,
    pub sub: Option<&'a str>,
    pub filter: Option<&'a Filter>,
    /// Null when a `remove` has none.
    pub value: &'a Value,
    pub path_text: &'a str,
    pub path_place: JsonPath<'a>,
    pub value_place: JsonPath<'a>,
    /// A key beside `op`, `path` and `value`.
    pub stray_key: Option<JsonPath<'a>>,
}

impl Operation<'_> {
    /// What the attribute is to become.
    pub fn new_value(&self) -> &Value {
        if self.op == Op::Remove { &Value::Null } else { self.value }
    }

    pub fn note(&self, rule: Rule, findings: &Findings) {
        findings.note(rule, self.path_place, format_args!("is {}", quote(self.path_text)));
    }

    pub fn note_unknown(&self, findings: &Findings) {
        let problem = format_args!("names {}, which GHES does not store", quote(self.path_text));
        findings.note(Rule::UnknownAttribute, self.path_place, problem);
    }

    pub fn invalid_path(&self, why: &str) -> Refusal {
        let (place, path) = (self.path_place, quote(self.path_text));
        Reason::InvalidPath.because(format!("{place} is {path}, but {why}."))
    }

    /// Fails if the path goes inside an attribute that has no parts.
    pub fn require_plain_path(&self) -> Result<(), Refusal> {
        match (self.sub, self.filter) {
            (None, None) => Ok(()),
            _ => Err(self.invalid_path("that attribute has no parts")),
        }
    }

    /// Fails if a key that we do not understand may have been meant to spare some of a list.
    pub fn allow_emptying(&self) -> Result<(), Refusal> {
        self.stray_key
            .map_or(Ok(()), |key| Err(widening(key, &format!("empty {}", self.attribute))))
    }

    /// The elements that the value lists. RFC 7644 lets one element stand without its array.
    pub fn elements(&self, findings: &Findings) -> Result<&[Value], Refusal> {
        match self.value {
            Value::Object(_) => {
                findings.note(Rule::MissingList, self.value_place, "is an object, not an array");
                Ok(std::slice::from_ref(self.value))
            }
            value => read::array(value, self.value_place),
        }
    }
}

pub fn widening(key: JsonPath, effect: &str) -> Refusal {
    Reason::BreaksSchema.because(format!(
        "{key} is no key of an operation, and without it this one would {effect}. The keys are op, \
         path and value."
    ))
}
