//! The envelope of a PATCH, which users and groups share.

use serde_json::Value;

use super::filter::{Filter, Path, parse_path};
use super::schema::{PATCH_URN, ResourceType};
use super::{limits, read};
use crate::base::Place;
use crate::base::text::quote;
use crate::rules::{Findings, Reason, Refusal, Rule};

/// What the server makes itself. Connectors echo these, so in a body they are ignored.
pub const READ_ONLY: &[&str] = &["id", "meta", "groups"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Replace,
    Remove,
}

/// One operation on one attribute. An operation without a path becomes one of these per key.
pub(super) struct Operation<'a> {
    pub op: Op,
    /// In lower case.
    pub attribute: &'a str,
    pub sub: Option<&'a str>,
    pub filter: Option<&'a Filter>,
    /// Null when a `remove` has none.
    pub value: &'a Value,
    pub path_text: &'a str,
    pub path_place: Place<'a>,
    pub value_place: Place<'a>,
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

    /// The elements that the value lists. RFC 7644 lets one element stand without its array.
    pub fn elements(&self) -> Result<&[Value], Refusal> {
        match self.value {
            Value::Object(_) => Ok(std::slice::from_ref(self.value)),
            value => read::array(value, self.value_place),
        }
    }
}

type Visitor<'v> = dyn FnMut(&Operation, &Findings) -> Result<(), Refusal> + 'v;

/// Reads a PATCH body and hands its operations to `visit`, in order.
pub(super) fn for_each_operation(
    body: &Value,
    resource: ResourceType,
    findings: &Findings,
    visit: &mut Visitor,
) -> Result<(), Refusal> {
    let [schemas, operations] =
        read::attributes(body, Place::Body, ["schemas", "Operations"], READ_ONLY, findings)?;
    read::schemas(schemas, PATCH_URN, Rule::MissingPatchSchema, findings)?;

    let place = Place::Body.key("Operations");
    let operations = operations.filter(|value| !value.is_null());
    let operations = read::array(operations.ok_or_else(|| read::required(place))?, place)?;
    if operations.is_empty() {
        return Err(Reason::BreaksSchema.because("Operations needs at least one operation."));
    }
    if operations.len() > limits::OPERATIONS {
        let cause = format!("Operations has more than {} operations.", limits::OPERATIONS);
        return Err(Reason::InvalidValue.because(cause));
    }
    let mut reader = Reader { resource, findings, visit };
    operations.iter().enumerate().try_for_each(|(i, item)| reader.operation(item, place.index(i)))
}

struct Reader<'a, 'v> {
    resource: ResourceType,
    findings: &'a Findings,
    visit: &'a mut Visitor<'v>,
}

impl Reader<'_, '_> {
    fn operation(&mut self, item: &Value, place: Place) -> Result<(), Refusal> {
        let [op, path, value] =
            read::attributes(item, place, ["op", "path", "value"], &[], self.findings)?;
        let op = self.op(op.unwrap_or(&Value::Null), place.key("op"))?;
        let (path_place, value_place) = (place.key("path"), place.key("value"));
        let value = match value {
            None if op != Op::Remove => return Err(read::required(value_place)),
            value => value.unwrap_or(&Value::Null),
        };
        match path.unwrap_or(&Value::Null) {
            Value::String(text) if !text.is_empty() => {
                if is_read_only(text) {
                    let cause = format!("{path_place} is {}, which is read-only.", quote(text));
                    return Err(Reason::Mutability.because(cause));
                }
                let path = parse_path(text).map_err(|cause| {
                    Reason::InvalidPath.because(format!("{path_place} {} {cause}.", quote(text)))
                })?;
                self.attribute(op, (Some(path), text, path_place), value, value_place)
            }
            Value::Null | Value::String(_) if op == Op::Remove => {
                Err(Reason::NoTarget.because(format!("{path_place} is required to remove.")))
            }
            Value::Null | Value::String(_) => self.keys_as_paths(op, value, value_place),
            other => Err(read::wrong_type(other, path_place, "a string")),
        }
    }

    fn op(&mut self, value: &Value, place: Place) -> Result<Op, Refusal> {
        let text = read::string(value, place)?.ok_or_else(|| read::required(place))?;
        let op = match text.to_ascii_lowercase().as_str() {
            "add" => Op::Add,
            "replace" => Op::Replace,
            "remove" => Op::Remove,
            _ => {
                let cause = format!("{place} is {}, not add, replace or remove.", quote(&text));
                return Err(Reason::BreaksSchema.because(cause));
            }
        };
        if text.contains(char::is_uppercase) {
            self.findings.note(Rule::OpCase, place, format_args!("is {value}"));
        }
        Ok(op)
    }

    fn keys_as_paths(&mut self, op: Op, value: &Value, place: Place) -> Result<(), Refusal> {
        for (key, value) in read::object(value, place)? {
            let place = place.key(key);
            if key.eq_ignore_ascii_case(self.resource.urn()) {
                self.keys_as_paths(op, value, place)?;
            } else if !is_read_only(key) {
                // A key that is no path at all is one more attribute that GHES lacks.
                let path = match parse_path(key) {
                    Err(cause) if key.contains('[') => {
                        return Err(Reason::InvalidPath.because(format!("{place} {cause}.")));
                    }
                    parsed => parsed.ok(),
                };
                self.attribute(op, (path, key, place), value, place)?;
            }
        }
        Ok(())
    }

    fn attribute(
        &mut self,
        op: Op,
        (path, path_text, path_place): (Option<Path>, &str, Place),
        value: &Value,
        value_place: Place,
    ) -> Result<(), Refusal> {
        if op == Op::Add && value.is_null() {
            return Ok(());
        }
        let names = path.as_ref().and_then(|path| path.attribute.within(self.resource));
        let (attribute, sub) = names.unwrap_or_default();
        let operation = Operation {
            op,
            attribute: &attribute,
            sub: sub.as_deref(),
            filter: path.as_ref().and_then(|path| path.filter.as_ref()),
            value,
            path_text,
            path_place,
            value_place,
        };
        (self.visit)(&operation, self.findings)
    }
}

fn is_read_only(path: &str) -> bool {
    let name = path.split(['.', '[']).next().unwrap_or_default();
    READ_ONLY.iter().chain(&["schemas"]).any(|read_only| read_only.eq_ignore_ascii_case(name))
}
