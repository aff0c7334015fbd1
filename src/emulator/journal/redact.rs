//! Keeping tokens, cookies and passwords out of the journal and the logs.

use std::borrow::Cow;

use memchr::memmem::Finder;
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

use super::secret_filters::{
    is_path_key, looks_like_filter, names_secret, redact_filter, redact_url_path,
};
use crate::base::secrets::{REDACTED, mentions_secret};
use crate::base::{encoding, json};

const SECRET_HEADERS: [&str; 5] = ["authentication", "cookie", "key", "session", "signature"];
const GITHUB_PREFIXES: [&str; 6] = ["ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_"];
/// A shorter token is not searched for. Redacting a token such as `a` would garble every text, and
/// the gaps would give the token away.
const MIN_TOKEN_LENGTH: usize = 6;
/// A word counts as a GitHub token if at least this many characters follow its prefix.
const GITHUB_TOKEN_TAIL: usize = 16;
const LONGEST_GITHUB_TOKEN: usize = 255;
/// How `://`, `/` and `@` are written: plainly, in PHP's JSON, and inside another URL.
const URL_SPELLINGS: [(&str, &str, &str); 4] = [
    ("://", "/", "@"),
    (r":\/\/", "/", "@"),
    ("%3A%2F%2F", "%2F", "%40"),
    ("%3a%2f%2f", "%2f", "%40"),
];

/// A text that may have been cut at a size limit.
pub struct Clipped {
    pub text: String,
    pub is_cut: bool,
}

/// Removes secrets from the parts of a request or response.
pub struct Redactor {
    /// Each token is kept with its searcher, which costs more to build than to use.
    tokens: Vec<(String, Finder<'static>)>,
}

impl Redactor {
    pub fn new<'a>(tokens: impl Iterator<Item = &'a str>) -> Self {
        let encoded = |token: &str| form_urlencoded::byte_serialize(token.as_bytes()).collect();
        let mut tokens: Vec<String> = tokens
            .filter(|token| token.len() >= MIN_TOKEN_LENGTH)
            .flat_map(|token| [token.to_owned(), encoded(token)])
            .collect();
        // The longest comes first, in case one token starts with another.
        tokens.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
        tokens.dedup();
        let searchable = |token: String| {
            let finder = Finder::new(&token).into_owned();
            (token, finder)
        };
        Self { tokens: tokens.into_iter().map(searchable).collect() }
    }

    /// Removes this server's tokens, anything that looks like a GitHub token, and the user name and
    /// password of each URL.
    pub fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let mut text = redact_userinfo(text);
        for (token, finder) in &self.tokens {
            if finder.find(text.as_bytes()).is_some() {
                text = text.replace(token, REDACTED).into();
            }
        }
        if text.contains('_') && GITHUB_PREFIXES.iter().any(|prefix| text.contains(prefix)) {
            text = GITHUB_PREFIXES
                .iter()
                .fold(text.into_owned(), |text, prefix| redact_github_tokens(&text, prefix))
                .into();
        }
        text
    }

    /// Removes from a single value what [`Self::body`] would remove from it.
    pub fn value(&self, text: &str) -> String {
        if mentions_secret(text) {
            let mut value = Value::from(text);
            redact_json(&mut value, false);
            return self.text(value.as_str().unwrap_or(REDACTED)).into_owned();
        }
        self.text(text).into_owned()
    }

    /// Returns whether a header's value is secret. `name` must be in lower case.
    pub fn is_secret_header(name: &str) -> bool {
        let is_common =
            matches!(name, "host" | "user-agent" | "accept" | "content-type" | "content-length");
        let has_secret_part = || SECRET_HEADERS.iter().any(|part| name.contains(part));
        !is_common && (name.ends_with("auth") || has_secret_part() || mentions_secret(name))
    }

    /// Removes tokens and secret filters from a URL's path.
    pub fn path(&self, path: &str) -> String {
        let path = self.text(path);
        redact_url_path(&path).unwrap_or_else(|| path.into_owned())
    }

    /// Removes the secret parameters from a header that may hold a URL, such as `Referer` or
    /// `User-Agent`. They may be in its query, in its fragment, or outside of any URL.
    pub fn url<'a>(&self, text: Cow<'a, str>) -> Cow<'a, str> {
        if !text.contains(['=', '@']) {
            return text;
        }
        let redact = |part: &str| if part.contains('=') { self.query(part) } else { part.into() };
        redact_userinfo(&text).split('?').map(redact).collect::<Vec<_>>().join("?").into()
    }

    /// Removes the value of each parameter that is secret, or that holds a token or a secret
    /// filter.
    pub fn query(&self, query: &str) -> String {
        // Most queries hold no secret, and one check of the whole is cheaper than one of each pair.
        let spaced = query.replace('+', " ");
        let decoded = percent_decode_str(&spaced).decode_utf8_lossy();
        if !mentions_secret(&decoded) && !decoded.contains("key=") && self.text(&decoded) == decoded
        {
            return self.text(query).into_owned();
        }
        let redact = |pair: &str| match form_urlencoded::parse(pair.as_bytes()).next() {
            Some((name, value))
                if name == "key"
                    || mentions_secret(&name)
                    || names_secret(&value)
                    || self.text(&value) != value =>
            {
                let sent_name = pair.split('=').next().unwrap_or_default();
                format!("{}={REDACTED}", redact_filter(&name).as_deref().unwrap_or(sent_name))
            }
            _ => pair.to_owned(),
        };
        self.text(&query.split('&').map(redact).collect::<Vec<_>>().join("&")).into_owned()
    }

    /// Returns at most `limit` bytes of what [`Redactor::text`] would, without copying the rest.
    pub fn clip(&self, text: &str, limit: usize) -> Clipped {
        // Search a margin past the cut, so that a token that straddles the cut is still found.
        let margin =
            self.tokens.first().map_or(0, |(token, _)| token.len()).max(LONGEST_GITHUB_TOKEN);
        let start = &text[..text.floor_char_boundary(limit + margin)];
        let clean = self.text(start);
        // The margin itself may end in half a token.
        let sure =
            if start.len() < text.len() { clean.len().saturating_sub(margin) } else { limit };
        let kept = &clean[..clean.floor_char_boundary(sure.min(limit))];
        Clipped {
            text: kept.to_owned(),
            is_cut: start.len() < text.len() || kept.len() < clean.len(),
        }
    }

    /// Redacts a request's body, and cuts it at `limit` bytes. Returns `None` if the body may hold
    /// a secret but is not valid JSON, because the secret cannot be located then.
    pub fn body(&self, bytes: &[u8], limit: usize) -> Option<Clipped> {
        let text = encoding::decode(bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(bytes).replace('\0', "").into());
        let mentions = mentions_secret(&text);
        // A JSON escape can spell a name that the search above would miss.
        if !mentions && !text.contains("\\u00") {
            return Some(self.clip(&text, limit));
        }
        let mut value = json::parse(&text).ok()?;
        let clean = if redact_json(&mut value, false) || mentions {
            value.to_string().into()
        } else {
            text
        };
        Some(self.clip(&clean, limit))
    }
}

fn redact_userinfo(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for (separator, slash, at) in URL_SPELLINGS {
        let mut clean = String::new();
        let mut copied = 0;
        for start in text.match_indices(separator).map(|(index, _)| index + separator.len()) {
            // The first cut bounds the others, since each separator has a slash.
            let authority = text[start..].split(slash).next().unwrap_or_default();
            let ends = |c: char| c.is_whitespace() || "/?\"".contains(c);
            if let Some(length) = authority.split(ends).next().and_then(|it| it.rfind(at)) {
                clean.extend([&text[copied..start], REDACTED]);
                copied = start + length;
            }
        }
        if copied > 0 {
            text = (clean + &text[copied..]).into();
        }
    }
    text
}

fn redact_github_tokens(text: &str, prefix: &str) -> String {
    let mut pieces = text.split(prefix);
    let mut clean = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let is_token = piece.len() - rest.len() >= GITHUB_TOKEN_TAIL;
        clean.extend(if is_token { [REDACTED, rest] } else { [prefix, piece] });
    }
    clean
}

/// Removes the secrets from a JSON value, and returns whether there were any. `is_path` says that
/// its strings are attribute paths or filters.
fn redact_json(value: &mut Value, is_path: bool) -> bool {
    match value {
        Value::Array(items) => {
            items.iter_mut().fold(false, |changed, item| redact_json(item, is_path) | changed)
        }
        Value::Object(entries) => redact_object(entries, is_path),
        Value::String(text) => {
            let is_filter = is_path || looks_like_filter(text);
            if is_filter && let Some(clean) = redact_filter(text) {
                *text = clean;
                true
            } else if text.contains(['{', '=']) && mentions_secret(text) {
                // The string may hold JSON or a form.
                *text = REDACTED.into();
                true
            } else {
                false
            }
        }
        _ => false,
    }
}

/// Removes from a GraphQL query the strings that mention a secret. Returns `None` if that may not be
/// enough, because the text is no plain query or mentions a secret elsewhere too.
fn redact_query(query: &str) -> Option<String> {
    let is_plain = query.trim_end().ends_with('}')
        && !query.contains(['\\', '#'])
        && !query.contains(r#"""""#);
    let mut pieces: Vec<&str> = query.split('"').collect();
    for string in pieces.iter_mut().skip(1).step_by(2).filter(|string| mentions_secret(string)) {
        *string = REDACTED;
    }
    let clean = pieces.join("\"");
    // JSON in a string has keys in quotes, whose values would stay.
    let has_keys = pieces.iter().step_by(2).any(|outside| outside.trim_start().starts_with(':'));
    (is_plain && !has_keys && !mentions_secret(&clean)).then_some(clean)
}

fn redact_object(entries: &mut Map<String, Value>, is_path: bool) -> bool {
    let is_secret_path = |(key, path): (&String, &Value)| {
        key.eq_ignore_ascii_case("path") && mentions_secret(&path.to_string())
    };
    let patches_secret = entries.iter().any(is_secret_path);
    let mut changed = false;
    for (key, mut item) in std::mem::take(entries) {
        let is_operand = !["op", "path"].iter().any(|name| key.eq_ignore_ascii_case(name));
        if mentions_secret(&key) || (patches_secret && is_operand) {
            item = REDACTED.into();
            changed = true;
        } else if key == "query"
            && let Some(clean) = item.as_str().and_then(redact_query)
        {
            item = clean.into();
        } else {
            changed |= redact_json(&mut item, is_path || is_path_key(&key));
        }
        // In a PATCH operation without a path, each key is a path.
        entries.insert(redact_filter(&key).unwrap_or(key), item);
    }
    changed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cut_leaves_a_part_of_a_token() {
        let token = "Q".repeat(40);
        let redactor = Redactor::new([token.as_str()].into_iter());
        let text = format!("{token} ").repeat(100);
        for limit in 900..1000 {
            let clipped = redactor.clip(&text, limit);
            assert!(clipped.is_cut && clipped.text.starts_with(REDACTED));
            assert!(!clipped.text.contains('Q'), "{}", clipped.text);
        }
    }

    #[test]
    fn a_secret_in_a_query_is_found_however_it_is_encoded() {
        let redactor = Redactor::new(["s3cr+t/value"].into_iter());
        for (query, clean) in [
            ("filter=userName+eq+%22ada%22&count=1", "filter=userName+eq+%22ada%22&count=1"),
            ("a=1&b=s3cr+t/value", "a=1&b=[redacted]"),
            ("a=1&b=%733cr%2bt%2fvalue", "a=1&b=[redacted]"),
            ("a=gh%70_0123456789abcdef&b=1", "a=[redacted]&b=1"),
            ("%70assword=x&b=1", "%70assword=[redacted]&b=1"),
            ("filter=%50WD+eq+%22x%22", "filter=[redacted]"),
            ("filter=userName+eq+%22token%22", "filter=userName+eq+%22token%22"),
        ] {
            assert_eq!(redactor.query(query), clean);
        }
    }

    #[test]
    fn a_header_loses_the_credentials_of_its_urls() {
        let redactor = Redactor::new([].into_iter());
        for (header, clean) in [
            ("https://ada:p@ss@example.com/a@b", "https://[redacted]@example.com/a@b"),
            ("a (ftp://x@h, http://y:z@h)", "a (ftp://[redacted]@h, http://[redacted]@h)"),
            (r"https:\/\/a:b@h\/", r"https:\/\/[redacted]@h\/"),
            ("/x/https%3A%2F%2Fa%3Ab%40h", "/x/https%3A%2F%2F[redacted]%40h"),
            ("https://h/?key=x", "https://h/?key=[redacted]"),
            ("https://h/?api_key=x&b=1", "https://h/?api_key=[redacted]&b=1"),
            ("https://h/#access_token=x", "https://h/[redacted]=[redacted]"),
            (
                "bot (+https://example.com; ada@example.com) q=1",
                "bot (+https://example.com; ada@example.com) q=1",
            ),
        ] {
            assert_eq!(redactor.text(&redactor.url(header.into())), clean);
        }
    }
}
