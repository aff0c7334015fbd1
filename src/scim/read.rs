//! Typed values from a JSON body, for POST, PUT and PATCH. Each error names the location of the
//! invalid value.

use std::fmt;

use serde_json::{Map, Value};

use super::limits;
use crate::base::text::{parse_bool, quote};
use crate::base::{JsonPath, Malformed, invisible};
use crate::rules::{Findings, Reason, Refusal, Rule};

pub fn wrong_type(value: &Value, location: JsonPath, expected: &str) -> Refusal {
    Malformed::wrong_type(value, location, expected).into()
}

pub fn required(location: impl fmt::Display) -> Refusal {
    Reason::BreaksSchema.because(format!("{location} is required."))
}

pub fn object<'v>(value: &'v Value, location: JsonPath) -> Result<&'v Map<String, Value>, Refusal> {
    value.as_object().ok_or_else(|| wrong_type(value, location, "an object"))
}

pub fn array<'v>(value: &'v Value, location: JsonPath) -> Result<&'v [Value], Refusal> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| wrong_type(value, location, "an array"))
}

pub fn string(
    value: &Value,
    location: JsonPath,
    findings: &Findings,
) -> Result<Option<String>, Refusal> {
    match value {
        Value::Null => Ok(None),
        Value::String(text) => {
            storable(text, location)?;
            record_invisible(text, location, findings);
            Ok(Some(text.clone()))
        }
        _ => Err(wrong_type(value, location, "a string")),
    }
}

/// Records a finding if `text` contains an invisible character.
pub fn record_invisible(text: &str, location: impl fmt::Display, findings: &Findings) {
    if let Some(hidden) = invisible::first(text) {
        let problem = format_args!("has {}, in {}", invisible::code_point(hidden), quote(text));
        findings.record(Rule::InvisibleCharacter, location, problem);
    }
}

/// Records a finding if `written` spells `name` in a different letter case.
pub fn record_case(written: &str, name: &str, location: impl fmt::Display, findings: &Findings) {
    if written != name {
        findings.record(
            Rule::LetterCase,
            location,
            format_args!("has {} for {name}", quote(written)),
        );
    }
}

/// Reads a string that identifies something. A blank string counts as absent.
pub fn identifier(
    value: &Value,
    location: JsonPath,
    findings: &Findings,
) -> Result<Option<String>, Refusal> {
    Ok(string(value, location, findings)?.filter(|text| !text.trim().is_empty()))
}

/// Fails if `text` is too long to store.
pub fn storable(text: &str, location: JsonPath) -> Result<(), Refusal> {
    if text.len() > limits::STRING_BYTES {
        let cause = format!("{location} is longer than {} bytes.", limits::STRING_BYTES);
        return Err(Reason::InvalidValue.because(cause));
    }
    Ok(())
}

pub fn boolean(
    value: &Value,
    location: JsonPath,
    findings: &Findings,
) -> Result<Option<bool>, Refusal> {
    match (value, value.as_str().and_then(parse_bool)) {
        (Value::Null, _) => Ok(None),
        (Value::Bool(flag), _) => Ok(Some(*flag)),
        (_, Some(flag)) => {
            findings.record(Rule::StringBoolean, location, format_args!("is the string {value}"));
            Ok(Some(flag))
        }
        _ => Err(wrong_type(value, location, "true or false")),
    }
}

/// Returns the values of the attributes `names` in an object, ignoring case. A missing attribute is
/// `None`. Unknown keys and null values are reported.
pub fn attributes<'v, const N: usize>(
    value: &'v Value,
    location: JsonPath,
    names: [&str; N],
    findings: &Findings,
) -> Result<[Option<&'v Value>; N], Refusal> {
    let picked = pick(value, location, names, findings)?;
    for (name, _) in names.iter().zip(picked).filter(|(_, value)| value.is_some_and(Value::is_null))
    {
        findings.record(Rule::NullValue, location.key(name), "is null");
    }
    Ok(picked)
}

/// Works like [`attributes`], but leaves null values for the caller to report.
pub fn pick<'v, const N: usize>(
    value: &'v Value,
    location: JsonPath,
    names: [&str; N],
    findings: &Findings,
) -> Result<[Option<&'v Value>; N], Refusal> {
    let mut picked = [None; N];
    for (key, item) in object(value, location)? {
        let location = location.key(key);
        let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(key)) else {
            findings.record(Rule::UnknownAttribute, location, "is not stored by GHES");
            continue;
        };
        if picked[index].replace(item).is_some_and(|earlier| earlier != item) {
            return Err(Reason::BreaksSchema
                .because(format!("{location} is given twice, with different values.")));
        }
        record_case(key, names[index], location, findings);
    }
    Ok(picked)
}

/// Checks that `schemas` lists `urn` and nothing else. If `urn` is absent, the rule `missing` is
/// reported.
pub fn schemas(
    value: Option<&Value>,
    urn: &str,
    missing: Rule,
    findings: &Findings,
) -> Result<(), Refusal> {
    let location = JsonPath::Body.key("schemas");
    let mut listed = false;
    if let Some(value) = value.filter(|value| !value.is_null()) {
        for (index, item) in array(value, location)?.iter().enumerate() {
            let location = location.index(index);
            let uri = item.as_str().ok_or_else(|| wrong_type(item, location, "a string"))?;
            if uri.eq_ignore_ascii_case(urn) {
                record_case(uri, urn, location, findings);
                if std::mem::replace(&mut listed, true) {
                    findings.record(Rule::RepeatedValue, location, "is listed twice");
                }
            } else {
                findings.record(Rule::UnknownSchema, location, format_args!("is {}", quote(uri)));
            }
        }
    }
    if !listed {
        findings.record(missing, location, format_args!("does not list {urn}"));
    }
    Ok(())
}
