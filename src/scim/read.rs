//! Typed reads from a JSON body, shared by POST, PUT and PATCH. Errors name the place at fault.

use std::fmt;

use serde_json::{Map, Value};

use super::limits;
use crate::base::text::{parse_bool, quote};
use crate::base::{JsonPath, Malformed, invisible};
use crate::rules::{Findings, Reason, Refusal, Rule};

pub fn wrong_type(value: &Value, place: JsonPath, expected: &str) -> Refusal {
    Malformed::wrong_type(value, place, expected).into()
}

pub fn required(place: impl fmt::Display) -> Refusal {
    Reason::BreaksSchema.because(format!("{place} is required."))
}

pub fn object<'v>(value: &'v Value, place: JsonPath) -> Result<&'v Map<String, Value>, Refusal> {
    value.as_object().ok_or_else(|| wrong_type(value, place, "an object"))
}

pub fn array<'v>(value: &'v Value, place: JsonPath) -> Result<&'v [Value], Refusal> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| wrong_type(value, place, "an array"))
}

pub fn string(
    value: &Value,
    place: JsonPath,
    findings: &Findings,
) -> Result<Option<String>, Refusal> {
    match value {
        Value::Null => Ok(None),
        Value::String(text) => {
            storable(text, place)?;
            note_invisible(text, place, findings);
            Ok(Some(text.clone()))
        }
        _ => Err(wrong_type(value, place, "a string")),
    }
}

pub fn note_invisible(text: &str, place: impl fmt::Display, findings: &Findings) {
    if let Some(hidden) = invisible::first(text) {
        let problem = format_args!("has {}, in {}", invisible::code_point(hidden), quote(text));
        findings.note(Rule::InvisibleCharacter, place, problem);
    }
}

/// `written` is `name`, perhaps in another letter case.
pub fn note_case(written: &str, name: &str, place: impl fmt::Display, findings: &Findings) {
    if written != name {
        findings.note(Rule::LetterCase, place, format_args!("has {} for {name}", quote(written)));
    }
}

/// A string that names something, so that an empty one is as good as none.
pub fn identifier(
    value: &Value,
    place: JsonPath,
    findings: &Findings,
) -> Result<Option<String>, Refusal> {
    Ok(string(value, place, findings)?.filter(|text| !text.trim().is_empty()))
}

pub fn storable(text: &str, place: JsonPath) -> Result<(), Refusal> {
    if text.len() > limits::STRING_BYTES {
        let cause = format!("{place} is longer than {} bytes.", limits::STRING_BYTES);
        return Err(Reason::InvalidValue.because(cause));
    }
    Ok(())
}

pub fn boolean(
    value: &Value,
    place: JsonPath,
    findings: &Findings,
) -> Result<Option<bool>, Refusal> {
    match (value, value.as_str().and_then(parse_bool)) {
        (Value::Null, _) => Ok(None),
        (Value::Bool(flag), _) => Ok(Some(*flag)),
        (_, Some(flag)) => {
            findings.note(Rule::StringBoolean, place, format_args!("is the string {value}"));
            Ok(Some(flag))
        }
        _ => Err(wrong_type(value, place, "true or false")),
    }
}

/// Picks the attributes `names` out of an object, ignoring case. An attribute that is not there
/// is `None`. Any other key is reported, and so is a null.
pub fn attributes<'v, const N: usize>(
    value: &'v Value,
    place: JsonPath,
    names: [&str; N],
    findings: &Findings,
) -> Result<[Option<&'v Value>; N], Refusal> {
    let picked = pick(value, place, names, findings)?;
    for (name, _) in names.iter().zip(picked).filter(|(_, value)| value.is_some_and(Value::is_null))
    {
        findings.note(Rule::NullValue, place.key(name), "is null");
    }
    Ok(picked)
}

/// Like [`attributes`], but leaves nulls for the caller to judge.
pub fn pick<'v, const N: usize>(
    value: &'v Value,
    place: JsonPath,
    names: [&str; N],
    findings: &Findings,
) -> Result<[Option<&'v Value>; N], Refusal> {
    let mut picked = [None; N];
    for (key, item) in object(value, place)? {
        let place = place.key(key);
        let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(key)) else {
            findings.note(Rule::UnknownAttribute, place, "is not stored by GHES");
            continue;
        };
        if picked[index].replace(item).is_some_and(|earlier| earlier != item) {
            return Err(Reason::BreaksSchema
                .because(format!("{place} is given twice, with different values.")));
        }
        note_case(key, names[index], place, findings);
    }
    Ok(picked)
}

/// Checks `schemas`: that it lists `urn`, or else `missing` is broken, and nothing more.
pub fn schemas(
    value: Option<&Value>,
    urn: &str,
    missing: Rule,
    findings: &Findings,
) -> Result<(), Refusal> {
    let place = JsonPath::Body.key("schemas");
    let mut listed = false;
    if let Some(value) = value.filter(|value| !value.is_null()) {
        for (index, item) in array(value, place)?.iter().enumerate() {
            let place = place.index(index);
            let uri = item.as_str().ok_or_else(|| wrong_type(item, place, "a string"))?;
            if uri.eq_ignore_ascii_case(urn) {
                note_case(uri, urn, place, findings);
                if std::mem::replace(&mut listed, true) {
                    findings.note(Rule::RepeatedValue, place, "is listed twice");
                }
            } else {
                findings.note(Rule::UnknownSchema, place, format_args!("is {}", quote(uri)));
            }
        }
    }
    if !listed {
        findings.note(missing, place, format_args!("does not list {urn}"));
    }
    Ok(())
}
