//! The types that define a probe. Their texts contain placeholders, which `script.rs` fills in.

use super::raw_url;
use super::transport::BodyEncoding;
use crate::rules::Rule;
use crate::scim::{GROUP_URN, PATCH_URN, USER_URN};

/// One request whose answer is compared, with its set-up and what to observe.
pub struct Probe {
    pub name: &'static str,
    /// Completes the sentence "The request …".
    pub about: &'static str,
    /// The settings that change the emulator's answer.
    pub tunables: Vec<Tunable>,
    /// The set-up requests, which must succeed first.
    pub before: Vec<ProbeStep>,
    pub request: ProbeStep,
    pub watch: Watch,
    /// The fixture that the probe creates for later probes.
    pub makes: Option<Fixture>,
    /// The fixtures that the probe depends on, besides those that its requests name.
    pub also_watched: Vec<Fixture>,
}

/// A setting of the emulator that can change a probe's answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tunable {
    /// The level of the one rule that the request breaks.
    Rule(Rule),
    LoginConflict,
    MaxPageSize,
    PatchReplyLimit,
}

/// The part of a response that is compared, besides the status, the `scimType` and the kind of
/// body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Watch {
    /// The contents of a list, or the changes that a write made.
    Effect,
    /// The effect, and also the body's keys and types. Few probes watch this, so that one extra key
    /// is not reported for every probe.
    Shape,
    Headers,
    LastModified,
    PageSize,
    /// Whether the resource's `meta.location` names an enterprise.
    Root,
}

/// A test resource. There are two users and a group, which all the probes that write share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fixture {
    Ada,
    Ben,
    Eng,
}

impl Fixture {
    pub const ALL: [Self; 3] = [Self::Ada, Self::Ben, Self::Eng];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ada => "ada",
            Self::Ben => "ben",
            Self::Eng => "eng",
        }
    }

    pub fn path(self) -> String {
        format!("{}/${}", if self == Self::Eng { "Groups" } else { "Users" }, self.name())
    }

    /// Returns the fixture's baseline, to which it is restored between probes.
    pub fn body(self) -> String {
        match self {
            Self::Eng => group("eng", r#"[{"value":"$ada"},{"value":"$ben"}]"#),
            _ => user(self.name()),
        }
    }
}

/// Returns the body of a user. All users have the same `displayName`, so that one filter finds
/// them.
pub fn user(name: &str) -> String {
    format!(
        r#"{{"schemas":["{USER_URN}"],"externalId":"$p-{name}-id","userName":"$p-{name}@example.com","active":true,"displayName":"$p Probe","name":{{"givenName":"Given","familyName":"Family"}},"emails":[{{"value":"$p-{name}-mail@example.com","type":"work","primary":true}}],"roles":[{{"value":"user"}}]}}"#
    )
}

pub fn group(name: &str, members: &str) -> String {
    format!(
        r#"{{"schemas":["{GROUP_URN}"],"externalId":"$p-{name}-id","displayName":"$p-{name}","members":{members}}}"#
    )
}

/// The template of one request.
#[derive(Clone)]
pub struct ProbeStep {
    pub method: &'static str,
    /// Relative to the SCIM root. A first segment of `$short`, `$enterprise` or `$short-enterprise`
    /// selects another root.
    pub path: String,
    /// These replace the default headers of the same name. An empty value omits the header.
    pub headers: Vec<(&'static str, &'static str)>,
    pub body: String,
    pub encoding: BodyEncoding,
}

impl ProbeStep {
    pub fn new(method: &'static str, path: impl Into<String>, body: impl Into<String>) -> Self {
        Self {
            method,
            path: path.into(),
            headers: Vec::new(),
            body: body.into(),
            encoding: BodyEncoding::Utf8,
        }
    }

    pub fn get(path: impl Into<String>) -> Self {
        Self::new("GET", path, "")
    }

    pub fn find(endpoint: &str, filter: &str) -> Self {
        let filter: String = form_urlencoded::byte_serialize(filter.as_bytes()).collect();
        Self::get(format!("{endpoint}?filter={}", filter.replace("%24", "$").replace('+', "%20")))
    }

    pub fn patch(fixture: Fixture, operations: &str) -> Self {
        Self::new(
            "PATCH",
            fixture.path(),
            format!(r#"{{"schemas":["{PATCH_URN}"],"Operations":[{operations}]}}"#),
        )
    }

    pub fn put(fixture: Fixture) -> Self {
        Self::new("PUT", fixture.path(), fixture.body())
    }

    pub fn with(mut self, header: &'static str, value: &'static str) -> Self {
        self.headers.push((header, value));
        self
    }

    /// Appends `parameters` to the query string.
    pub fn and(mut self, parameters: &str) -> Self {
        self.path.extend(["&", parameters]);
        self
    }

    /// Leaves these characters unencoded in the URL.
    pub fn raw(self, characters: &str) -> Self {
        let path = characters
            .chars()
            .map(String::from)
            .fold(self.path, |path, raw| path.replace(&raw_url::encoded(&raw), &raw));
        Self { path, ..self }
    }

    pub fn sent_as(self, encoding: BodyEncoding) -> Self {
        Self { encoding, ..self }
    }

    /// Replaces the first occurrence of `old` in the body.
    pub fn but(self, old: &str, new: &str) -> Self {
        debug_assert!(self.body.contains(old), "no {old} in {}", self.body);
        Self { body: self.body.replacen(old, new, 1), ..self }
    }

    /// Returns true if the path or the body refers to `fixture`.
    pub fn names(&self, fixture: Fixture) -> bool {
        let placeholder = format!("${}", fixture.name());
        self.path.contains(&placeholder) || self.body.contains(&placeholder)
    }

    pub fn names_enterprise(&self) -> bool {
        self.path.starts_with("$enterprise/") || self.path.starts_with("$short-enterprise/")
    }

    pub fn writes(&self) -> bool {
        !matches!(self.method, "GET" | "HEAD")
    }

    /// Returns true for an invalid URL, or a body on a GET or DELETE. HTTP lets a server close the
    /// connection on such a request, so doing that counts as an answer and not as a failure.
    pub fn is_irregular(&self) -> bool {
        let has_stray_body = matches!(self.method, "GET" | "DELETE") && !self.body.is_empty();
        has_stray_body || raw_url::encoded(&self.path) != self.path
    }
}

impl Probe {
    pub fn new(name: &'static str, about: &'static str, request: ProbeStep) -> Self {
        Self {
            name,
            about,
            tunables: Vec::new(),
            before: Vec::new(),
            request,
            watch: Watch::Effect,
            makes: None,
            also_watched: Vec::new(),
        }
    }

    /// Creates a rule's main probe, which has the rule's name.
    pub fn of(rule: Rule, request: ProbeStep) -> Self {
        Self::new(rule.name(), rule.info().request, request).breaking(rule)
    }

    pub fn breaking(self, rule: Rule) -> Self {
        self.set_by(Tunable::Rule(rule))
    }

    pub fn set_by(mut self, tunable: Tunable) -> Self {
        self.tunables.push(tunable);
        self
    }

    pub fn watching(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    /// Declares that the probe depends on `fixture`, although its requests do not name it.
    pub fn reading(mut self, fixture: Fixture) -> Self {
        self.also_watched.push(fixture);
        self
    }

    /// Adds a set-up request.
    pub fn after(mut self, step: ProbeStep) -> Self {
        self.before.push(step);
        self
    }

    pub fn making(self, fixture: Fixture) -> Self {
        Self { makes: Some(fixture), watch: Watch::Shape, ..self }
    }

    pub fn rule(&self) -> Option<Rule> {
        self.tunables
            .iter()
            .find_map(|tunable| if let Tunable::Rule(rule) = tunable { Some(*rule) } else { None })
    }

    pub fn steps(&self) -> impl Iterator<Item = &ProbeStep> {
        self.before.iter().chain([&self.request])
    }

    /// Returns the fixtures that must exist before the probe runs.
    pub fn needs(&self) -> Vec<Fixture> {
        let is_named = |fixture: &Fixture| self.steps().any(|step| step.names(*fixture));
        Fixture::ALL
            .into_iter()
            .filter(|it| is_named(it) || self.also_watched.contains(it))
            .collect()
    }

    /// Returns the fixtures that are read back after the probe, and then restored.
    pub fn watched(&self) -> Vec<Fixture> {
        let is_written = |fixture: &Fixture| {
            self.steps().any(|step| step.writes() && step.path == fixture.path())
        };
        let writes = self.steps().any(ProbeStep::writes);
        Fixture::ALL
            .into_iter()
            .filter(|it| is_written(it) || writes && self.also_watched.contains(it))
            .collect()
    }

    /// Returns true if the probe can run only with `--write`.
    pub fn needs_writing(&self) -> bool {
        self.steps().any(ProbeStep::writes) || !self.needs().is_empty()
    }
}
