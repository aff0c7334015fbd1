//! The ways to change one thing in a request.

use super::request::Request;
use crate::support::*;

const KEYS: &str =
    "title values Value id meta groups members display type primary path name $ref schemas";
const PARAMETERS: &str =
    "per_page page sortBy Filter attributes excludedAttributes count startIndex aadOptscim062020";
const HEADERS: [(&str, &str); 16] = [
    ("if-match", "*"),
    ("if-none-match", "*"),
    ("if-unmodified-since", "Thu, 01 Jan 2026 00:00:00 GMT"),
    ("range", "items=0-9"),
    ("prefer", "respond-async"),
    ("x-http-method-override", "DELETE"),
    ("content-encoding", "gzip"),
    ("content-type", "application/xml"),
    ("accept", "text/csv"),
    ("x-github-api-version", "2026-03-10"),
    ("x-github-api-version", "2022-11-28"),
    ("accept", "application/vnd.github+json"),
    ("via", "1.1 proxy"),
    ("x-forwarded-proto", "https"),
    ("accept-language", "de"),
    ("cache-control", "no-cache"),
];

/// Every change, by kind.
pub fn of(request: &Request) -> Vec<Vec<Request>> {
    let base = || request.clone();
    let bodies = |change| {
        anywhere(&request.body, change).into_iter().map(|body| Request { body, ..base() }).collect()
    };
    let mut kinds: Vec<Vec<Request>> = vec![
        bodies(other_keys),
        bodies(other_types),
        bodies(other_texts),
        queries(&request.query).into_iter().map(|query| Request { query, ..base() }).collect(),
        HEADERS.map(|header| Request { header: Some(header), ..base() }).into(),
        paths(&request.path).into_iter().map(|path| Request { path, ..base() }).collect(),
    ];
    kinds.retain(|kind| !kind.is_empty());
    kinds
}

/// `change` applied to the value itself, and in turn to each value inside it.
fn anywhere(value: &Value, change: fn(&Value) -> Vec<Value>) -> Vec<Value> {
    let pointers: Vec<String> = match value {
        Value::Object(entries) => entries.keys().map(|key| format!("/{key}")).collect(),
        Value::Array(items) => (0..items.len()).map(|index| format!("/{index}")).collect(),
        _ => Vec::new(),
    };
    let mut changed = change(value);
    for pointer in pointers {
        for inner in anywhere(value.pointer(&pointer).unwrap(), change) {
            let mut whole = value.clone();
            *whole.pointer_mut(&pointer).unwrap() = inner;
            changed.push(whole);
        }
    }
    changed
}

fn other_keys(value: &Value) -> Vec<Value> {
    let Some(entries) = value.as_object() else { return Vec::new() };
    let mut changed = Vec::new();
    for (key, item) in entries {
        let without = with(value.clone(), json!({key: null}));
        changed.extend(respellings(key).map(|other| with(without.clone(), json!({other: item}))));
        changed.push(without);
    }
    for key in KEYS.split(' ').filter(|key| !entries.contains_key(*key)) {
        for item in [json!("x"), json!(null), json!([{"value": "x"}])] {
            let mut more = value.clone();
            more[key] = item;
            changed.push(more);
        }
    }
    changed
}

fn other_types(value: &Value) -> Vec<Value> {
    let mut changed = vec![
        json!(null),
        json!(1),
        json!(true),
        json!({}),
        json!([]),
        json!([value]),
        json!(value.to_string()),
    ];
    changed.extend(value.get(0).into_iter().flat_map(|only| [only.clone(), json!([only, only])]));
    changed
}

fn other_texts(value: &Value) -> Vec<Value> {
    let Some(text) = value.as_str() else { return Vec::new() };
    let around =
        ["{} ", "\u{200E}{}", "{}.value", "{}[type eq \"work\"]", &format!("{USER_URN}:{{}}"), ""];
    respellings(text)
        .into_iter()
        .chain(around.map(|form| form.replace("{}", text)))
        .map(Value::from)
        .collect()
}

fn respellings(text: &str) -> [String; 4] {
    let capital = text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1));
    [text.to_uppercase(), text.to_lowercase(), capital.collect(), format!("{text}s")]
}

fn queries(query: &[(String, String)]) -> Vec<Vec<(String, String)>> {
    let mut changed = Vec::new();
    for name in PARAMETERS.split(' ') {
        changed.extend(
            ["1", "members", ""].map(|value| [query, &[(name.into(), value.into())]].concat()),
        );
    }
    for (index, (name, value)) in query.iter().enumerate() {
        let others = [
            "0".into(),
            "-1".into(),
            "1000".into(),
            value.replace(" eq ", " co "),
            value.replace(" eq ", " Eq "),
            value.replace('\'', ""),
            format!("{USER_URN}:{value}"),
            format!("{value} and id pr"),
        ];
        let values =
            respellings(value).into_iter().chain(others).map(|other| (name.clone(), other));
        for pair in values.chain(respellings(name).map(|other| (other, value.clone()))) {
            changed.push([&query[..index], &[pair], &query[index + 1..]].concat());
        }
    }
    changed
}

fn paths(path: &str) -> Vec<String> {
    let endings = ["/", "/x", ".json"].map(|ending| format!("{path}{ending}"));
    let swaps = [
        ("/v2/", "/v2//"),
        ("/v2/", "/v2/enterprises/acme/"),
        ("/v2/", "/v1/"),
        ("/api/v3", ""),
        ("/scim", "/SCIM"),
    ];
    endings
        .into_iter()
        .chain(swaps.map(|(old, new)| path.replace(old, new)))
        .chain([path.to_lowercase()])
        .collect()
}
