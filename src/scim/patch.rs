//! The envelope of a PATCH, which users and groups share.

use serde_json::Value;

use super::echo::{Purpose, READ_ONLY};
use super::filter::{Path, check_spelling, parse_path};
use super::operation::{Op, Operation, widening};
use super::schema::{PATCH_URN, ResourceType, spelling};
use super::{limits, read};
use crate::base::JsonPath;
use crate::base::text::{quote, resembles};
use crate::rules::{Findings, Reason, Refusal, Rule};

const KEYS: [&str; 3] = ["op", "path", "value"];

type Visitor<'v> = dyn FnMut(&Operation, &Findings) -> Result<(), Refusal> + 'v;

/// Reads a PATCH body and hands its operations to `visit`, in order.
pub(super) fn for_each_operation(
    body: &Value,
    (resource, id): (ResourceType, &str),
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

    let place = JsonPath::Body.key("Operations");
    let operations = operations.filter(|value| !value.is_null());
    let operations = read::array(operations.ok_or_else(|| read::required(place))?, place)?;
    if operations.is_empty() {
        return Err(Reason::BreaksSchema.because("Operations needs at least one operation."));
    }
    if operations.len() > limits::OPERATIONS {
        let cause = format!("Operations has more than {} operations.", limits::OPERATIONS);
        return Err(Reason::InvalidValue.because(cause));
    }
    let mut reader = Reader { resource, purpose, findings, visit };
    operations.iter().enumerate().try_for_each(|(i, item)| reader.operation(item, place.index(i)))
}

struct Reader<'a, 'v> {
    resource: ResourceType,
    purpose: Purpose<'a>,
    findings: &'a Findings,
    visit: &'a mut Visitor<'v>,
}

/// An operation, apart from its path.
#[derive(Clone, Copy)]
struct Given<'a> {
    op: Op,
    value: Option<&'a Value>,
    value_place: JsonPath<'a>,
    stray_key: Option<JsonPath<'a>>,
}

impl Reader<'_, '_> {
    fn operation(&mut self, item: &Value, place: JsonPath) -> Result<(), Refusal> {
        let [op, path, value] = read::pick(item, place, KEYS, self.findings)?;
        let op = self.op(op.unwrap_or(&Value::Null), place.key("op"))?;
        let is_stray = |key: &&String| !KEYS.iter().any(|known| known.eq_ignore_ascii_case(key));
        let strays = || item.as_object().into_iter().flat_map(|keys| keys.keys()).filter(is_stray);
        let (path_place, value_place) = (place.key("path"), place.key("value"));
        if value.is_none() && op != Op::Remove {
            return Err(match strays().next() {
                Some(key) => Reason::BreaksSchema.because(format!(
                    "{value_place} is required, and {} is no key of an operation.",
                    place.key(key)
                )),
                None => read::required(value_place),
            });
        }
        let given =
            Given { op, value, value_place, stray_key: strays().next().map(|key| place.key(key)) };
        match path {
            Some(Value::String(text)) if !text.is_empty() => {
                if self.read_only(text).is_some() {
                    let cause = format!("{path_place} is {}, which is read-only.", quote(text));
                    return Err(Reason::Mutability.because(cause));
                }
                let path = parse_path(text).map_err(|cause| {
                    Reason::InvalidPath.because(format!("{path_place} {} {cause}.", quote(text)))
                })?;
                return self.attribute(given, Some(path), text, path_place);
            }
            Some(Value::String(_)) => self.findings.note(Rule::PathForm, path_place, "is empty"),
            Some(Value::Null) => self.findings.note(Rule::NullValue, path_place, "is null"),
            Some(other) => return Err(read::wrong_type(other, path_place, "a string")),
            None => {}
        }
        match strays().find(|key| resembles(key, "path")) {
            Some(key) => Err(widening(place.key(key), "apply to the whole resource")),
            None if op == Op::Remove => {
                Err(Reason::NoTarget.because(format!("{path_place} is required to remove.")))
            }
            None => self.keys_as_paths(given),
        }
    }

    fn op(&mut self, value: &Value, place: JsonPath) -> Result<Op, Refusal> {
        let text =
            read::string(value, place, self.findings)?.ok_or_else(|| read::required(place))?;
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

    fn keys_as_paths(&mut self, given: Given) -> Result<(), Refusal> {
        for (key, value) in read::object(given.value.unwrap_or(&Value::Null), given.value_place)? {
            let place = given.value_place.key(key);
            let given = Given { value: Some(value), value_place: place, ..given };
            if key.eq_ignore_ascii_case(self.resource.urn()) {
                self.findings.note(Rule::PathForm, place, "is a URN");
                self.keys_as_paths(given)?;
            } else if let Some(name) = self.read_only(key) {
                // Only the plain key can be an echo.
                self.purpose.check_rules(
                    if key == name { name } else { key },
                    value,
                    place,
                    self.findings,
                );
            } else {
                // A key that is no path at all is one more attribute that GHES lacks.
                let path = match parse_path(key) {
                    Err(cause) if key.contains('[') => {
                        return Err(Reason::InvalidPath.because(format!("{place} {cause}.")));
                    }
                    parsed => parsed.ok(),
                };
                if path
                    .as_ref()
                    .is_some_and(|path| self.is_stored(path) && path.attribute.sub.is_some())
                {
                    self.findings.note(Rule::PathForm, place, "is a path, used as a key");
                }
                self.attribute(given, path, key, place)?;
            }
        }
        Ok(())
    }

    fn attribute(
        &mut self,
        given: Given,
        path: Option<Path>,
        path_text: &str,
        path_place: JsonPath,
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
            path_place,
            value_place: given.value_place,
            stray_key: given.stray_key,
        };
        if let Some(path) = path.as_ref().filter(|path| self.is_stored(path)) {
            check_spelling(&path.attribute, path_place, self.findings);
            if path.filter.is_none() && path_text.contains(char::is_whitespace) {
                operation.note(Rule::PathForm, self.findings);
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

    fn is_stored(&self, path: &Path) -> bool {
        path.attribute.within(self.resource).is_some_and(|(name, _)| spelling(&name).is_some())
    }

    /// The read-only attribute that `path` leads into, with or without the core URN before it.
    fn read_only(&self, path: &str) -> Option<&'static str> {
        let (path, urn) = (path.trim(), self.resource.urn());
        let after_urn =
            path.split_at_checked(urn.len()).filter(|(start, _)| start.eq_ignore_ascii_case(urn));
        let rest = after_urn.and_then(|(_, rest)| rest.strip_prefix(':')).unwrap_or(path);
        let name = rest.split(['.', '[']).next()?.trim_end();
        READ_ONLY.into_iter().chain(["schemas"]).find(|known| known.eq_ignore_ascii_case(name))
    }
}

/// For an operation that has the key `value`.
fn check_value(operation: &Operation, findings: &Findings) {
    let &Operation { op, attribute, sub, filter, value, value_place, .. } = operation;
    let names_elements =
        matches!(attribute, "members" | "emails" | "roles") && sub.is_none() && filter.is_none();
    match (op, value) {
        // These forms have a rule of their own, and a null adds nothing to it.
        (Op::Remove, Value::Null) if filter.is_some() || attribute == "roles" => {}
        (Op::Remove, Value::Null) if names_elements => {
            findings.note(
                Rule::NullValue,
                value_place,
                format_args!("is null, which removes all {attribute}"),
            );
        }
        (_, Value::Null) => findings.note(Rule::NullValue, value_place, "is null"),
        (Op::Remove, _) if !names_elements => {
            findings.note(Rule::UnusedValue, value_place, "is not compared with what is removed");
        }
        _ => {}
    }
}
