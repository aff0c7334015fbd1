//! What a probe is made of. Its texts have placeholders, which `script.rs` fills in.

use super::raw_url;
use super::transport::Form;
use crate::rules::Rule;
use crate::scim::{GROUP_URN, PATCH_URN, USER_URN};

pub struct Probe {
    pub name: &'static str,
    /// Completes "The request …".
    pub about: &'static str,
    /// The settings that change the emulator's answer.
    pub levers: Vec<Tunable>,
    /// These must succeed first.
    pub before: Vec<Step>,
    pub request: Step,
    pub watch: Watch,
    /// The fixture that it makes, for later probes.
    pub makes: Option<Fixture>,
    /// Beside those in its paths.
    pub also_watched: Vec<Fixture>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tunable {
    /// The one rule that the request breaks.
    Rule(Rule),
    LoginConflict,
    MaxPageSize,
    PatchReplyLimit,
}

/// What is compared, beside the status, the `scimType` and the kind of reply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Watch {
    /// Whom a list holds, or what a write has changed.
    Effect,
    /// Also the reply's keys and types. Few probes do, so that one other key is one difference.
    Shape,
    Headers,
    LastModified,
    PageSize,
    /// Whether the reply's own URL names an enterprise.
    Root,
}

/// Two users and a group, which all the probes that write share.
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

    /// As it is between probes.
    pub fn body(self) -> String {
        match self {
            Self::Eng => group("eng", r#"[{"value":"$ada"},{"value":"$ben"}]"#),
            _ => user(self.name()),
        }
    }
}

/// All share one `displayName`, by which one filter finds them.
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

#[derive(Clone)]
pub struct Step {
    pub method: &'static str,
    /// Below the SCIM root, unless it starts with `$short`, `$enterprise` or `$short-enterprise`.
    pub path: String,
    /// Each replaces the usual one of its name. An empty value leaves that out.
    pub headers: Vec<(&'static str, &'static str)>,
    pub body: String,
    pub form: Form,
}

impl Step {
    pub fn new(method: &'static str, path: impl Into<String>, body: impl Into<String>) -> Self {
        Self { method, path: path.into(), headers: Vec::new(), body: body.into(), form: Form::Utf8 }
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

    pub fn and(mut self, parameters: &str) -> Self {
        self.path.extend(["&", parameters]);
        self
    }

    /// With these characters of the URL left unencoded.
    pub fn raw(self, characters: &str) -> Self {
        let path = characters
            .chars()
            .map(String::from)
            .fold(self.path, |path, raw| path.replace(&raw_url::encoded(&raw), &raw));
        Self { path, ..self }
    }

    pub fn sent_as(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// With `old` replaced once in the body.
    pub fn but(self, old: &str, new: &str) -> Self {
        debug_assert!(self.body.contains(old), "no {old} in {}", self.body);
        Self { body: self.body.replacen(old, new, 1), ..self }
    }

    pub fn names(&self, fixture: Fixture) -> bool {
        let placeholder = format!("${}", fixture.name());
        self.path.contains(&placeholder) || self.body.contains(&placeholder)
    }

    pub fn writes(&self) -> bool {
        !matches!(self.method, "GET" | "HEAD")
    }

    /// HTTP lets a server hang up on such a request, so that is an answer and no failure.
    pub fn is_irregular(&self) -> bool {
        let has_stray_body = matches!(self.method, "GET" | "DELETE") && !self.body.is_empty();
        has_stray_body || raw_url::encoded(&self.path) != self.path
    }
}

impl Probe {
    pub fn new(name: &'static str, about: &'static str, request: Step) -> Self {
        let (levers, before, also_watched) = Default::default();
        Self {
            name,
            about,
            levers,
            before,
            request,
            watch: Watch::Effect,
            makes: None,
            also_watched,
        }
    }

    /// The one that has the rule's name.
    pub fn of(rule: Rule, request: Step) -> Self {
        Self::new(rule.name(), rule.info().request, request).breaking(rule)
    }

    pub fn breaking(self, rule: Rule) -> Self {
        self.set_by(Tunable::Rule(rule))
    }

    pub fn set_by(mut self, lever: Tunable) -> Self {
        self.levers.push(lever);
        self
    }

    pub fn watching(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    pub fn reading(mut self, fixture: Fixture) -> Self {
        self.also_watched.push(fixture);
        self
    }

    pub fn after(mut self, step: Step) -> Self {
        self.before.push(step);
        self
    }

    pub fn making(self, fixture: Fixture) -> Self {
        Self { makes: Some(fixture), watch: Watch::Shape, ..self }
    }

    pub fn rule(&self) -> Option<Rule> {
        self.levers
            .iter()
            .find_map(|lever| if let Tunable::Rule(rule) = lever { Some(*rule) } else { None })
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.before.iter().chain([&self.request])
    }

    /// The fixtures that must exist.
    pub fn needs(&self) -> Vec<Fixture> {
        let is_named = |fixture: &Fixture| self.steps().any(|step| step.names(*fixture));
        Fixture::ALL
            .into_iter()
            .filter(|it| is_named(it) || self.also_watched.contains(it))
            .collect()
    }

    /// The fixtures that are read back, and put right afterwards.
    pub fn watched(&self) -> Vec<Fixture> {
        let is_written = |fixture: &Fixture| {
            self.steps().any(|step| step.writes() && step.path == fixture.path())
        };
        let writes = self.steps().any(Step::writes);
        Fixture::ALL
            .into_iter()
            .filter(|it| is_written(it) || writes && self.also_watched.contains(it))
            .collect()
    }

    pub fn needs_writing(&self) -> bool {
        self.steps().any(Step::writes) || !self.needs().is_empty()
    }
}
