//! Keeping tokens, cookies and passwords out of the journal and the logs.

use std::borrow::Cow;

use serde_json::Value;

use crate::scim::{encoding, json};

pub const REDACTED: &str = "[redacted]";
/// An attribute or parameter whose name holds one of these has a secret value.
const SECRET_NAMES: [&str; 5] = ["passw", "pwd", "secret", "token", "credential"];
const SECRET_HEADERS: [&str; 6] =
    ["authorization", "authentication", "cookie", "key", "session", "signature"];
const GITHUB_PREFIXES: [&str; 6] = ["ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_"];
/// Searching for a shorter token, such as `a`, would shred every text and give the token away.
const SHORTEST_SOUGHT: usize = 6;
/// What has to follow a prefix for a word to be taken for somebody's GitHub token.
const GITHUB_TOKEN_TAIL: usize = 16;

pub struct Redactor {
    tokens: Vec<String>,
}

impl Redactor {
    pub fn new<'a>(tokens: impl Iterator<Item = &'a str>) -> Self {
        let encoded = |token: &str| form_urlencoded::byte_serialize(token.as_bytes()).collect();
        let mut tokens: Vec<String> = tokens
            .filter(|token| token.len() >= SHORTEST_SOUGHT)
            .flat_map(|token| [token.to_owned(), encoded(token)])
            .collect();
        // Longest first, in case one token starts with another.
        tokens.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
        tokens.dedup();
        Self { tokens }
    }

    /// Removes this server's tokens, and whatever has the shape of a GitHub token.
    pub fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let mut text = Cow::Borrowed(text);
        for token in &self.tokens {
            if text.contains(token) {
                text = text.replace(token, REDACTED).into();
            }
        }
        if text.contains('_') && GITHUB_PREFIXES.iter().any(|prefix| text.contains(prefix)) {
            text = GITHUB_PREFIXES
                .iter()
                .fold(text.into_owned(), |text, prefix| without_shaped(&text, prefix))
                .into();
        }
        text
    }

    /// `name` is in lower case.
    pub fn is_secret_header(name: &str) -> bool {
        name.ends_with("auth")
            || SECRET_HEADERS.iter().chain(&SECRET_NAMES).any(|part| name.contains(part))
    }

    pub fn query(&self, query: &str) -> String {
        let redact = |pair: &str| match form_urlencoded::parse(pair.as_bytes()).next() {
            Some((name, value))
                if mentions_secret(&name) || tests_secret(&value) || self.text(&value) != value =>
            {
                format!("{}={REDACTED}", pair.split('=').next().unwrap_or_default())
            }
            _ => pair.to_owned(),
        };
        self.text(&query.split('&').map(redact).collect::<Vec<_>>().join("&")).into_owned()
    }

    /// `None` for a body that may hold a secret but does not parse, so that nobody can say where.
    pub fn body(&self, bytes: &[u8]) -> Option<String> {
        let text = encoding::decode(bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(bytes).replace('\0', "").into());
        let mentions = mentions_secret(&text);
        // An escape can spell a name that the search above would miss.
        if !mentions && !text.contains("\\u00") {
            return Some(self.text(&text).into_owned());
        }
        let mut value = json::parse(&text).ok()?;
        let clean =
            if redact_json(&mut value) || mentions { value.to_string().into() } else { text };
        Some(self.text(&clean).into_owned())
    }
}

fn mentions_secret(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    SECRET_NAMES.iter().any(|name| lower.contains(name))
}

/// Whether a filter names a secret attribute, outside its quoted values.
fn tests_secret(filter: &str) -> bool {
    filter.trim_matches('"').split(['"', '\'']).step_by(2).any(mentions_secret)
}

fn without_shaped(text: &str, prefix: &str) -> String {
    let mut pieces = text.split(prefix);
    let mut clean = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let is_token = piece.len() - rest.len() >= GITHUB_TOKEN_TAIL;
        clean.extend(if is_token { [REDACTED, rest] } else { [prefix, piece] });
    }
    clean
}

/// Tells whether it changed anything.
fn redact_json(value: &mut Value) -> bool {
    match value {
        Value::Array(items) => {
            items.iter_mut().fold(false, |changed, item| redact_json(item) | changed)
        }
        Value::Object(entries) => {
            let is_secret_path = |(key, path): (&String, &Value)| {
                key.eq_ignore_ascii_case("path") && mentions_secret(&path.to_string())
            };
            let patches_secret = entries.iter().any(is_secret_path);
            let mut changed = false;
            for (key, item) in entries {
                let is_operand = !["op", "path"].iter().any(|name| key.eq_ignore_ascii_case(name));
                if mentions_secret(key) || (patches_secret && is_operand) {
                    *item = REDACTED.into();
                    changed = true;
                } else {
                    changed |= redact_json(item);
                }
            }
            changed
        }
        // JSON or a form inside a string.
        Value::String(text) if text.contains(['{', '=']) && mentions_secret(text) => {
            *value = REDACTED.into();
            true
        }
        _ => false,
    }
}
