//! Filling in a probe's placeholders for one server, and turning the values in its responses back
//! into a form that is the same for every server.
//!
//! Only values that the run itself sent are kept, so an answer reveals nothing about the server or
//! its other users.

use std::collections::{BTreeMap, HashSet};

use base64::prelude::{BASE64_STANDARD, Engine};
use rand::distr::{Alphanumeric, SampleString};
use serde_json::Value;

use super::probe::{Fixture, ProbeStep};
use super::transport::{Endpoint, ProbeRequest};
use crate::base::text::fold;

const DEFAULT_HEADERS: [(&str, &str); 3] = [
    ("authorization", "Bearer $token"),
    ("user-agent", concat!("ghes-scim-compare/", env!("CARGO_PKG_VERSION"))),
    ("accept", "application/scim+json"),
];
/// The replacement for a value that the run did not send.
const OTHER: &str = "(other)";

pub struct Script<'a> {
    endpoint: &'a Endpoint,
    /// The run's random prefix, which is ten lower-case letters and digits.
    pub prefix: String,
    pub ids: BTreeMap<Fixture, String>,
    sent: HashSet<String>,
    requests: usize,
}

impl<'a> Script<'a> {
    pub fn new(endpoint: &'a Endpoint) -> Self {
        let prefix =
            format!("gs{}", Alphanumeric.sample_string(&mut rand::rng(), 8).to_ascii_lowercase());
        Self { endpoint, prefix, ids: BTreeMap::new(), sent: HashSet::new(), requests: 0 }
    }

    /// Builds the request for a step. Returns `None` if the server's URL lacks the root that the
    /// step needs.
    pub fn request(&mut self, step: &ProbeStep) -> Option<ProbeRequest> {
        let Endpoint { root, token, enterprise, .. } = self.endpoint;
        let plain_root = self.endpoint.plain_root();
        let short_root = plain_root.strip_prefix("/api/v3");
        let below =
            |root| format!("{root}/enterprises/{}", enterprise.as_ref().unwrap_or(&self.prefix));
        let (root, rest) = match step.path.split_once('/') {
            Some(("$short", rest)) => (short_root?.into(), rest),
            Some(("$enterprise", rest)) => (below(plain_root), rest),
            Some(("$short-enterprise", rest)) => (below(short_root?), rest),
            _ => (root.clone(), step.path.as_str()),
        };
        let typed = (step.writes() || !step.body.is_empty())
            .then_some(("content-type", "application/scim+json"));
        let defaults = DEFAULT_HEADERS
            .into_iter()
            .chain(typed)
            .filter(|(name, _)| step.headers.iter().all(|(own, _)| own != name));
        let credentials = BASE64_STANDARD.encode(format!("{}:{token}", self.prefix));
        let fill = |(name, value)| {
            (name, self.fill(value).replace("$credentials", &credentials).replace("$token", token))
        };
        let headers = defaults
            .chain(step.headers.iter().copied())
            .filter(|(_, value)| !value.is_empty())
            .map(fill)
            .collect();
        self.requests += 1;
        let body = self.fill(&step.body).replace("$n", &self.requests.to_string());
        self.remember(
            &serde_json::from_str(body.trim_start_matches('\u{FEFF}')).unwrap_or_default(),
        );
        Some(ProbeRequest {
            method: step.method,
            path: format!("{root}/{}", self.fill(rest)),
            headers,
            body,
            encoding: step.encoding,
            is_irregular: step.is_irregular(),
        })
    }

    fn fill(&self, text: &str) -> String {
        let text =
            text.replace("$p", &self.prefix).replace("$P", &self.prefix.to_ascii_uppercase());
        self.ids
            .iter()
            .fold(text, |text, (fixture, id)| text.replace(&format!("${}", fixture.name()), id))
    }

    /// Records every string in a body that is being sent.
    fn remember(&mut self, value: &Value) {
        match value {
            Value::String(text) => {
                self.sent.insert(fold(text));
                if text.starts_with('{') {
                    self.remember(&serde_json::from_str(text).unwrap_or_default());
                }
            }
            Value::Array(items) => {
                for item in items {
                    self.remember(item);
                }
            }
            Value::Object(entries) => {
                for item in entries.values() {
                    self.remember(item);
                }
            }
            _ => {}
        }
    }

    pub fn fixture_with(&self, id: &Value) -> Option<Fixture> {
        self.ids.iter().find(|(_, own)| id == own.as_str()).map(|(fixture, _)| *fixture)
    }

    /// Anonymizes a value from one of our own resources. A string that the run sent gets its
    /// placeholders back, and any other string or number is replaced.
    pub fn anonymize(&self, value: &Value) -> Value {
        match value {
            Value::String(text) if self.sent.contains(&fold(text)) => {
                let text = text
                    .replace(&self.prefix, "$p")
                    .replace(&self.prefix.to_ascii_uppercase(), "$P");
                self.fixture_with(value)
                    .map_or(text, |fixture| format!("${}", fixture.name()))
                    .into()
            }
            Value::String(_) | Value::Number(_) => OTHER.into(),
            Value::Array(items) => items.iter().map(|item| self.anonymize(item)).collect(),
            Value::Object(entries) => entries
                .iter()
                .map(|(key, item)| (self.safe_word(key), self.anonymize(item)))
                .collect(),
            _ => value.clone(),
        }
    }

    /// Returns `word` if it looks like a key or a protocol term, and a replacement otherwise. Host
    /// names, addresses and ids do not have that form.
    pub fn safe_word<'w>(&self, word: &'w str) -> &'w str {
        let name = word
            .strip_prefix("urn:ietf:params:scim:")
            .map_or(word.into(), |urn| urn.replace([':', '.', '2', '0'], ""));
        let Endpoint { origin, token, enterprise, .. } = self.endpoint;
        let host = origin.split("://").last().and_then(|host| host.split(':').next());
        let is_private = [Some(token.as_str()), host, enterprise.as_deref()].contains(&Some(word));
        let is_word =
            name.len() <= 40 && name.chars().all(|c| c.is_ascii_alphabetic() || "_$+".contains(c));
        if is_word && !is_private { word } else { OTHER }
    }
}
