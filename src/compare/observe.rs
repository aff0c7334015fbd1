//! Reduction of an HTTP response to an [`Answer`] that can be compared and published.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::answer::{Answer, ProbeOutcome};
use super::probe::{Fixture, Watch};
use super::script::Script;
use super::transport::{NO_ANSWER, ProbeResponse};

const HEADERS: [&str; 6] = [
    "location",
    "x-accepted-oauth-scopes",
    "x-github-api-version-selected",
    "x-github-enterprise-version",
    "x-github-request-id",
    "x-oauth-scopes",
];
const REFERENCES: [&str; 2] = ["members", "groups"];
/// The page size that the probe `page-size` asks for.
pub const LARGE_PAGE: usize = 101;
/// The key in an answer's `effect` for the page size that the server returned.
pub const PAGE_SIZE: &str = "page size";

/// The state of a fixture, as a GET returned it.
#[derive(Clone)]
pub struct FixtureState {
    status: u16,
    attributes: Map<String, Value>,
    last_modified: Value,
}

impl FixtureState {
    pub fn of(response: &ProbeResponse, script: &Script) -> Self {
        let mut attributes = match response.json.as_object() {
            Some(object) if response.is_success() => object.clone(),
            _ => Map::new(),
        };
        let last_modified =
            attributes.shift_remove("meta").unwrap_or_default().get("lastModified").cloned();
        for key in REFERENCES {
            // The server may have added our user to groups of its own, which are left out.
            if let Some(Value::Array(all)) = attributes.get_mut(key) {
                let ours = all.iter().filter_map(|it| script.fixture_with(it.get("value")?));
                *all = ours.map(|fixture| fixture.name().into()).collect();
            }
        }
        Self {
            status: response.status,
            attributes,
            last_modified: last_modified.unwrap_or_default(),
        }
    }

    pub fn exists(&self) -> bool {
        self.status == 200
    }

    pub fn has_same_attributes(&self, other: &Self) -> bool {
        self.attributes == other.attributes
    }

    /// Returns the attributes that differ from `before`, under keys such as `ada.displayName`.
    pub fn changes(
        &self,
        before: &Self,
        fixture: Fixture,
        watch: Watch,
        script: &Script,
    ) -> Vec<(String, Value)> {
        let under =
            |key: &str, value| (format!("{}.{}", fixture.name(), script.safe_word(key)), value);
        if !self.exists() {
            return vec![under("status", self.status.into())];
        }
        let keys = self.attributes.keys().chain(before.attributes.keys());
        let changed = keys.filter(|key| self.attributes.get(*key) != before.attributes.get(*key));
        let changed = changed.map(|key| match self.attributes.get(key) {
            Some(names @ Value::Array(_)) if REFERENCES.contains(&key.as_str()) => {
                under(key, names.clone())
            }
            Some(value) => under(key, script.anonymize(value)),
            None => under(key, "removed".into()),
        });
        let is_touched = watch == Watch::LastModified && self.last_modified != before.last_modified;
        changed.chain(is_touched.then(|| under("lastModified", "changed".into()))).collect()
    }
}

/// Builds a probe's outcome from its response and from the `changes` that it made to the fixtures.
pub fn observe(
    response: &ProbeResponse,
    watch: Watch,
    script: &Script,
    changes: Vec<(String, Value)>,
) -> ProbeOutcome {
    let mut answer = Answer {
        status: response.status,
        scim_type: response.json["scimType"].as_str().map(|word| script.safe_word(word).into()),
        reply: kind(response).into(),
        shape: BTreeMap::new(),
        effect: changes.into_iter().collect(),
    };
    let resources = response.json["Resources"].as_array().map_or(&[][..], Vec::as_slice);
    match watch {
        Watch::PageSize if response.is_list() => {
            let is_cut = response.json["totalResults"].as_u64() > Some(resources.len() as u64);
            if !is_cut && resources.len() < LARGE_PAGE {
                return ProbeOutcome::skipped("the directory has too few users to tell");
            }
            answer.effect.insert(PAGE_SIZE.into(), resources.len().min(LARGE_PAGE).into());
        }
        Watch::Root => {
            let location = response.json["meta"]["location"].as_str();
            let is_named = location.map(|url| url.contains("/enterprises/"));
            answer
                .effect
                .extend(is_named.map(|it| ("location has the enterprise".into(), it.into())));
        }
        Watch::Headers => answer.shape = headers(response, script),
        Watch::Shape => describe(&response.json, "", script, &mut answer.shape),
        _ => {}
    }
    if response.is_list() && watch != Watch::PageSize {
        answer.effect.extend(
            listed(response, resources, script).into_iter().map(|(key, value)| (key.into(), value)),
        );
    }
    ProbeOutcome::Answered(answer)
}

fn kind(response: &ProbeResponse) -> &'static str {
    match &response.json {
        _ if response.status == NO_ANSWER => "no answer",
        _ if response.is_empty => "empty",
        Value::Null => "not JSON",
        _ if !response.is_success() => "error",
        _ if response.is_list() => "list",
        _ => "resource",
    }
}

/// Summarizes a list response. A server that ignores the filter lists other people, and nothing
/// about them is recorded, not even their number.
fn listed(
    response: &ProbeResponse,
    resources: &[Value],
    script: &Script,
) -> Vec<(&'static str, Value)> {
    let found: Option<Vec<_>> =
        resources.iter().map(|it| Some(script.fixture_with(&it["id"])?.name())).collect();
    let number = |key| (key, json!(response.json[key].as_i64()));
    let may_be_all_ours = response.json["totalResults"].as_u64() <= Some(script.ids.len() as u64);
    match found {
        Some(found) if may_be_all_ours => vec![
            ("found", json!(found)),
            number("totalResults"),
            number("itemsPerPage"),
            number("startIndex"),
        ],
        _ => vec![("found", "others too".into())],
    }
}

fn headers(response: &ProbeResponse, script: &Script) -> BTreeMap<String, Value> {
    let media_type =
        response.header("content-type").and_then(|text| text.split(';').next()).unwrap_or_default();
    let media_type: Vec<&str> =
        media_type.trim().splitn(2, '/').map(|part| script.safe_word(part)).collect();
    let present = HEADERS.into_iter().filter(|name| response.header(name).is_some());
    let present = present.map(|name| (name.into(), "present".into()));
    present.chain([("content-type".into(), media_type.join("/").into())]).collect()
}

/// Records the JSON type of `value`, and of everything inside it, in `shape`.
fn describe(value: &Value, path: &str, script: &Script, shape: &mut BTreeMap<String, Value>) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            // These two arrays can hold other people's data.
            if !matches!(path, "Resources" | "groups") {
                for item in items {
                    describe(item, &format!("{path}[]"), script, shape);
                }
            }
            "array"
        }
        Value::Object(entries) => {
            let dot = if path.is_empty() { "" } else { "." };
            for (key, item) in entries {
                describe(item, &format!("{path}{dot}{}", script.safe_word(key)), script, shape);
            }
            "object"
        }
    };
    if !path.is_empty() {
        shape.insert(path.into(), kind.into());
    }
}
