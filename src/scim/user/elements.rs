//! The elements of a user's `emails` and `roles`.

use serde_json::Value;

use super::attributes::Element;
use super::role::Role;
use crate::base::text::{is_email_address, quote, same_folded};
use crate::base::{JsonPath, json};
use crate::rules::{Findings, Reason, Refusal, Rule};
use crate::scim::filter::{Collection, Field, Scalar};
use crate::scim::{limits, read};

/// One of a user's two writable lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum List {
    Emails,
    Roles,
}

impl List {
    pub fn collection(self) -> Collection {
        match self {
            Self::Emails => Collection::Emails,
            Self::Roles => Collection::Roles,
        }
    }

    pub fn sub_attribute(self, name: &str) -> Option<Field> {
        match name {
            "value" => Some(Field::Value),
            "type" => Some(Field::Type),
            "primary" => Some(Field::Primary),
            "display" if self == Self::Roles => Some(Field::Display),
            _ => None,
        }
    }

    pub fn check_length(self, length: usize) -> Result<(), Refusal> {
        if length > limits::ELEMENTS {
            let name = if self == Self::Emails { "emails" } else { "roles" };
            let cause = format!("A user can have at most {} {name}.", limits::ELEMENTS);
            return Err(Reason::InvalidValue.because(cause));
        }
        Ok(())
    }

    pub fn read_array(
        self,
        value: &Value,
        location: JsonPath,
        findings: &Findings,
    ) -> Result<Option<Vec<Element>>, Refusal> {
        match value {
            Value::Null => Ok(None),
            _ => self.read_all(read::array(value, location)?, location, findings).map(Some),
        }
    }

    /// Parses complete elements, and reports incomplete or repeated ones. Elements with an empty
    /// value are dropped.
    pub fn read_all(
        self,
        items: &[Value],
        location: JsonPath,
        findings: &Findings,
    ) -> Result<Vec<Element>, Refusal> {
        let mut elements = self.read_partial(items, location, findings)?;
        for (index, element) in elements.iter().enumerate() {
            let location = location.index(index);
            let earlier = &elements[..index];
            self.record_missing_sub_attributes(element, location, findings);
            if element.value.is_empty() {
                findings.record(Rule::UnknownRole, location.key("value"), "is empty");
            } else if earlier.iter().any(|other| self.is_same(other, element)) {
                findings.record(
                    Rule::RepeatedValue,
                    location,
                    format_args!("is {} again", quote(&element.value)),
                );
            } else if element.primary == Some(true)
                && earlier.iter().any(|other| other.primary == Some(true))
            {
                findings.record(
                    Rule::RepeatedValue,
                    location.key("primary"),
                    "is true, but another element is already primary",
                );
            }
        }
        elements.retain(|element| !element.value.is_empty());
        Ok(elements)
    }

    /// Parses elements without checking that they are complete. That is enough for elements that
    /// only identify stored ones.
    pub fn read_partial(
        self,
        items: &[Value],
        location: JsonPath,
        findings: &Findings,
    ) -> Result<Vec<Element>, Refusal> {
        self.check_length(items.len())?;
        let read = |(index, item)| {
            let location = location.index(index);
            let mut element = Element::default();
            if self.merge(&mut element, item, location, findings)? {
                Ok(element)
            } else {
                Err(read::required(location.key("value")))
            }
        };
        items.iter().enumerate().map(read).collect()
    }

    /// Returns true if two elements are duplicates. Roles are compared regardless of spelling and
    /// `type`. An email address may appear once for each `type`.
    pub fn is_same(self, a: &Element, b: &Element) -> bool {
        match (self, Role::from_value(&a.value), Role::from_value(&b.value)) {
            (Self::Roles, None, None) => same_folded(&a.value, &b.value),
            (Self::Roles, one, other) => one == other,
            (Self::Emails, ..) => {
                same_folded(&a.value, &b.value)
                    && a.kind.as_ref().zip(b.kind.as_ref()).is_none_or(|(a, b)| same_folded(a, b))
            }
        }
    }

    fn record_missing_sub_attributes(
        self,
        element: &Element,
        location: JsonPath,
        findings: &Findings,
    ) {
        let gaps = [("type", element.kind.is_none()), ("primary", element.primary.is_none())];
        for (key, _) in gaps.into_iter().filter(|(_, absent)| *absent && self == Self::Emails) {
            findings.record(Rule::MissingSubAttribute, location.key(key), "is missing");
        }
    }

    /// Sets the sub-attributes that `item` has. Returns true if it has a `value` that is not null.
    pub fn merge(
        self,
        element: &mut Element,
        item: &Value,
        location: JsonPath,
        findings: &Findings,
    ) -> Result<bool, Refusal> {
        const NAMES: [&str; 4] = ["value", "type", "primary", "display"];
        let given = read::attributes(item, location, NAMES, findings)?;
        for (name, value) in NAMES.into_iter().zip(given) {
            match (self.sub_attribute(name), value) {
                (Some(field), Some(value)) => {
                    self.set(element, field, value, location.key(name), findings)?;
                }
                (None, Some(_)) => {
                    findings.record(
                        Rule::UnknownAttribute,
                        location.key(name),
                        "is not stored by GHES",
                    );
                }
                _ => {}
            }
        }
        Ok(given[0].is_some_and(|value| !value.is_null()))
    }

    pub fn set(
        self,
        element: &mut Element,
        field: Field,
        value: &Value,
        location: JsonPath,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        match field {
            Field::Primary => element.primary = read::boolean(value, location, findings)?,
            Field::Type => element.kind = read::string(value, location, findings)?,
            Field::Display => element.display = read::string(value, location, findings)?,
            _ => {
                element.value = match (self, read::string(value, location, findings)?) {
                    (_, None) => String::new(),
                    (Self::Emails, Some(text)) => email(text, location)?,
                    (Self::Roles, Some(text)) => role(text, location, findings),
                }
            }
        }
        Ok(())
    }
}

impl Element {
    pub(super) fn get(&self, field: Field) -> Option<Scalar> {
        match field {
            Field::Value => Some(Scalar::Text(self.value.clone())),
            Field::Type => self.kind.clone().map(Scalar::Text),
            Field::Display => self.display.clone().map(Scalar::Text),
            Field::Primary => self.primary.map(Scalar::Bool),
            _ => None,
        }
    }
}

fn email(text: String, location: JsonPath) -> Result<String, Refusal> {
    if is_email_address(&text) {
        return Ok(text);
    }
    let error = Reason::InvalidValue.because("Email values must be valid email addresses.");
    Err(error.with_hint(format!("{location} is {}.", quote(&text))))
}

fn role(text: String, location: JsonPath, findings: &Findings) -> String {
    // Entra ID sends "{\"id\":\"…\",\"value\":\"user\",\"displayName\":\"User\"}".
    let encoded = text.trim_start().starts_with('{').then(|| json::parse(&text).ok()).flatten();
    let role = match encoded.as_ref().and_then(|object| object.get("value")?.as_str()) {
        Some(inner) => {
            findings.record(Rule::EncodedRole, location, "is JSON inside a string");
            inner.to_owned()
        }
        None => text,
    };
    if !role.is_empty() && Role::from_value(&role).is_none() {
        findings.record(Rule::UnknownRole, location, format_args!("is {}", quote(&role)));
    }
    role
}
