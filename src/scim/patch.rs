//! The body of a PATCH, parsed into operations, for both users and groups.

use serde_json::Value;

use super::filter::{PatchPath, check_spelling, parse_path};
use super::operation::{Op, Operation, unknown_key_refusal};
use super::read_only::{Purpose, READ_ONLY};
use super::schema::{PATCH_URN, ResourceType, spelling};
use super::{limits, read};
use crate::base::JsonPath;
use crate::base::text::{quote, resembles};
use crate::rules::{Findings, Reason, Refusal, Rule};

const KEYS: [&str; 3] = ["op", "path", "value"];

type Visitor<'v> = dyn FnMut(&Operation, &Findings) -> Result<(), Refusal> + 'v;

/// Parses a PATCH body, and calls `visit` for each operation in order.
pub(super) fn for_each_operation(
    body: &Value,
    resource: ResourceType,
    id: &str,
    findings: &Findings,
    visit: &mut Visitor,
) -> Result<(), Refusal> {
    let purpose = Purpose::Patch(id);
    let [schemas, operations, echoed @ ..] = read::attributes(
        body,
        JsonPath::Body,
        ["schemas", "Operations", "id", "meta", "groups"],
        findings,
    )?;
    purpose.check_body(&echoed, findings);
    read::schemas(schemas, PATCH_URN, Rule::MissingPatchSchema, findings)?;

    let location = JsonPath::Body.key("Operations");
    let operations = operations.filter(|value| !value.is_null());
    let operations = read::array(operations.ok_or_else(|| read::required(location))?, location)?;
    if operations.is_empty() {
        return Err(Reason::BreaksSchema.because("Operations needs at least one operation."));
    }
    if operations.len() > limits::OPERATIONS {
        let cause = format!("Operations has more than {} operations.", limits::OPERATIONS);
        return Err(Reason::InvalidValue.because(cause));
    }
    let mut parser = PatchParser { resource, purpose, findings, visit };
    operations
        .iter()
        .enumerate()
        .try_for_each(|(i, item)| parser.operation(item, location.index(i)))
}

struct PatchParser<'a, 'v> {
    resource: ResourceType,
    purpose: Purpose<'a>,
    findings: &'a Findings,
    visit: &'a mut Visitor<'v>,
}

/// The parts of an operation other than its path.
#[derive(Clone, Copy)]
struct OperationParts<'a> {
    op: Op,
    value: Option<&'a Value>,
    value_location: JsonPath<'a>,
    unknown_key: Option<JsonPath<'a>>,
}

impl PatchParser<'_, '_> {
    fn operation(&mut self, item: &Value, location: JsonPath) -> Result<(), Refusal> {
        let [op, path, value] = read::pick(item, location, KEYS, self.findings)?;
        let op = self.op(op.unwrap_or(&Value::Null), location.key("op"))?;
        let is_unknown = |key: &&String| !KEYS.iter().any(|known| known.eq_ignore_ascii_case(key));
        let unknown_keys =
            || item.as_object().into_iter().flat_map(|keys| keys.keys()).filter(is_unknown);
        let path_location = location.key("path");
        let value_location = location.key("value");
        if value.is_none() && op != Op::Remove {
            return Err(match unknown_keys().next() {
                Some(key) => Reason::BreaksSchema.because(format!(
                    "{value_location} is required, and {} is not a key of an operation.",
                    location.key(key)
                )),
                None => read::required(value_location),
            });
        }
        let given = OperationParts {
            op,
            value,
            value_location,
            unknown_key: unknown_keys().next().map(|key| location.key(key)),
        };
        match path {
            Some(Value::String(text)) if !text.is_empty() => {
                if self.read_only(text).is_some() {
                    let cause = format!("{path_location} is {}, which is read-only.", quote(text));
                    return Err(Reason::Mutability.because(cause));
                }
                let path = parse_path(text).map_err(|cause| {
                    Reason::InvalidPath.because(format!("{path_location} {} {cause}.", quote(text)))
                })?;
                return self.attribute(given, Some(path), text, path_location);
            }
            Some(Value::String(_)) => {
                self.findings.record(Rule::PathForm, path_location, "is empty")
            }
            Some(Value::Null) => self.findings.record(Rule::NullValue, path_location, "is null"),
            Some(other) => return Err(read::wrong_type(other, path_location, "a string")),
            None => {}
        }
        match unknown_keys().find(|key| resembles(key, "path")) {
            Some(key) => Err(unknown_key_refusal(location.key(key), "apply to the whole resource")),
            None if op == Op::Remove => Err(Reason::NoTarget
                .because(format!("{path_location} is required in a remove operation."))),
            None => self.keys_as_paths(given),
        }
    }

    fn op(&mut self, value: &Value, location: JsonPath) -> Result<Op, Refusal> {
        let text = read::string(value, location, self.findings)?
            .ok_or_else(|| read::required(location))?;
        let op = match text.to_ascii_lowercase().as_str() {
            "add" => Op::Add,
            "replace" => Op::Replace,
            "remove" => Op::Remove,
            _ => {
                let cause = format!("{location} is {}, not add, replace or remove.", quote(&text));
                return Err(Reason::BreaksSchema.because(cause));
            }
        };
        if text.contains(char::is_uppercase) {
            self.findings.record(Rule::OpCase, location, format_args!("is {value}"));
        }
        Ok(op)
    }

    /// Handles an operation without a path, by treating each key of its value as a path.
    fn keys_as_paths(&mut self, given: OperationParts) -> Result<(), Refusal> {
        for (key, value) in read::object(given.value.unwrap_or(&Value::Null), given.value_location)?
        {
            let location = given.value_location.key(key);
            let given = OperationParts { value: Some(value), value_location: location, ..given };
            if key.eq_ignore_ascii_case(self.resource.urn()) {
                self.findings.record(Rule::PathForm, location, "is a URN");
                self.keys_as_paths(given)?;
            } else if let Some(name) = self.read_only(key) {
                // Only the exact attribute name counts as an echo, and not a path into it.
                self.purpose.check_read_only(
                    if key == name { name } else { key },
                    value,
                    location,
                    self.findings,
                );
            } else {
                // A key that does not parse as a path is treated as an unknown attribute.
                let path = match parse_path(key) {
                    Err(cause) if key.contains('[') => {
                        return Err(Reason::InvalidPath.because(format!("{location} {cause}.")));
                    }
                    parsed => parsed.ok(),
                };
                if path
                    .as_ref()
                    .is_some_and(|path| self.is_stored(path) && path.attribute.sub.is_some())
                {
                    self.findings.record(Rule::PathForm, location, "is a path, used as a key");
                }
                self.attribute(given, path, key, location)?;
            }
        }
        Ok(())
    }

    fn attribute(
        &mut self,
        given: OperationParts,
        path: Option<PatchPath>,
        path_text: &str,
        path_location: JsonPath,
    ) -> Result<(), Refusal> {
        let names = path.as_ref().and_then(|path| path.attribute.within(self.resource));
        let (attribute, sub) = names.unwrap_or_default();
        let operation = Operation {
            op: given.op,
            attribute: &attribute,
            sub: sub.as_deref(),
            filter: path.as_ref().and_then(|path| path.filter.as_ref()),
            value: given.value.unwrap_or(&Value::Null),
            path_text,
            path_location,
            value_location: given.value_location,
            unknown_key: given.unknown_key,
        };
        if let Some(path) = path.as_ref().filter(|path| self.is_stored(path)) {
            check_spelling(&path.attribute, path_location, self.findings);
            if path.filter.is_none() && path_text.contains(char::is_whitespace) {
                operation.record(Rule::PathForm, self.findings);
            }
        }
        if given.value.is_some() {
            check_value(&operation, self.findings);
        }
        match (operation.op, operation.value) {
            (Op::Add, Value::Null) => Ok(()),
            _ => (self.visit)(&operation, self.findings),
        }
    }

    fn is_stored(&self, path: &PatchPath) -> bool {
        path.attribute.within(self.resource).is_some_and(|(name, _)| spelling(&name).is_some())
    }

    /// Returns the read-only attribute that `path` starts with, after the core URN if it has one.
    fn read_only(&self, path: &str) -> Option<&'static str> {
        let path = path.trim();
        let urn = self.resource.urn();
        let after_urn =
            path.split_at_checked(urn.len()).filter(|(start, _)| start.eq_ignore_ascii_case(urn));
        let rest = after_urn.and_then(|(_, rest)| rest.strip_prefix(':')).unwrap_or(path);
        let name = rest.split(['.', '[']).next()?.trim_end();
        READ_ONLY.into_iter().chain(["schemas"]).find(|known| known.eq_ignore_ascii_case(name))
    }
}

/// Reports a `value` that is null or has no effect. Call it only if the operation has that key.
fn check_value(operation: &Operation, findings: &Findings) {
    let &Operation { op, attribute, sub, filter, value, value_location, .. } = operation;
    let names_elements =
        matches!(attribute, "members" | "emails" | "roles") && sub.is_none() && filter.is_none();
    match (op, value) {
        // These forms already break a rule of their own, so the null is not reported too.
        (Op::Remove, Value::Null) if filter.is_some() || attribute == "roles" => {}
        (Op::Remove, Value::Null) if names_elements => {
            findings.record(
                Rule::NullValue,
                value_location,
                format_args!("is null, which removes all {attribute}"),
            );
        }
        (_, Value::Null) => findings.record(Rule::NullValue, value_location, "is null"),
        (Op::Remove, _) if !names_elements => {
            findings.record(
                Rule::UnusedValue,
                value_location,
                "is ignored, and does not limit what is removed",
            );
        }
        _ => {}
    }
}
