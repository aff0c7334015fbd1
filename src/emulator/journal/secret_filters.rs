//! Redaction of secrets inside filters and paths, such as `password[value eq "hunter2"]`.
//!
//! Such a secret is part of a name, so redacting the values of secret attributes does not catch it.
//! Error messages and findings also quote names. The text may not parse, so everything after its
//! leading attribute name is removed, which leaves `password[redacted]`.

use std::collections::BTreeSet;

use percent_encoding::percent_decode_str;

use crate::base::encoding;
use crate::base::secrets::{REDACTED, mentions_secret};
use crate::base::text::excerpt;

const OPERATORS: [&str; 9] = ["eq", "ne", "co", "sw", "ew", "gt", "ge", "lt", "le"];
/// Each message is searched for each filter, so their number has to be bounded. If a request has
/// more, its messages are redacted whole.
const MAX_FILTERS: usize = 100;

/// The secret filters of one request, to remove them from the messages that quote them.
#[derive(Default)]
pub struct SecretFilters {
    /// Each filter is kept as messages quote it, which is as an [`excerpt`].
    excerpts: BTreeSet<String>,
}

impl SecretFilters {
    /// Collects the filters in a URL's path, which is percent-encoded.
    pub fn add_url_path(&mut self, path: &str) {
        if url_path_has_secret(path) {
            self.add(path);
            for segment in path.split('/') {
                self.add(segment);
                self.add(&percent_decode_str(segment).decode_utf8_lossy());
            }
        }
    }

    pub fn add_query(&mut self, query: &str) {
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            for text in [name, value].iter().filter(|text| names_secret(text)) {
                self.add(text);
                // An error about a list of attributes quotes only the item at fault.
                for item in text.split(',') {
                    self.add(item);
                }
            }
        }
    }

    /// Collects the filters in a JSON body. It scans the strings without parsing the body, because
    /// messages also quote keys that are repeated, and keys of a body that is refused as invalid.
    pub fn add_body(&mut self, bytes: &[u8]) {
        let Ok(text) = encoding::decode(bytes) else { return };
        if !mentions_secret(&text) && !text.contains("\\u00") {
            return;
        }
        let mut rest = &*text;
        let mut follows_path_key = false;
        while let Some(start) = rest.find('"') {
            let mut strings =
                serde_json::Deserializer::from_str(&rest[start..]).into_iter::<String>();
            let Some(Ok(string)) = strings.next() else { return };
            rest = rest.get(start + strings.byte_offset()..).unwrap_or_default();
            let is_key = rest.trim_start().starts_with(':');
            if (is_key || follows_path_key || looks_like_filter(&string)) && names_secret(&string) {
                self.add(&string);
            }
            follows_path_key = is_key && is_path_key(&string);
        }
    }

    fn add(&mut self, text: &str) {
        if self.excerpts.len() <= MAX_FILTERS && without_operands(text).is_some() {
            self.excerpts.insert(excerpt(text));
        }
    }

    /// Returns `message` with each quoted filter cut down to its leading attribute name.
    pub fn redact(&self, message: &str) -> String {
        if self.excerpts.len() > MAX_FILTERS {
            return REDACTED.into();
        }
        // The longest goes first, because one filter may be a part of another.
        let mut excerpts: Vec<&String> = self.excerpts.iter().collect();
        excerpts.sort_by_key(|excerpt| std::cmp::Reverse(excerpt.len()));
        let mut clean = String::new();
        let mut rest = message;
        while let Some(first) = rest.chars().next() {
            if let Some(quoted) = excerpts.iter().find(|excerpt| rest.starts_with(excerpt.as_str()))
            {
                clean += &without_operands(quoted).unwrap_or_else(|| REDACTED.into());
                rest = &rest[quoted.len()..];
            } else {
                clean.push(first);
                rest = &rest[first.len_utf8()..];
            }
        }
        clean
    }
}

/// Cuts a filter or attribute path down to its leading name, if it names a secret attribute.
/// Returns `None` if there is nothing to remove.
pub fn redact_filter(text: &str) -> Option<String> {
    if names_secret(text) { without_operands(text) } else { None }
}

/// Cuts a URL's path down in the same way. A filter ends up there when a client encodes or omits
/// the `?`.
pub fn redact_url_path(path: &str) -> Option<String> {
    if url_path_has_secret(path) { without_operands(path) } else { None }
}

fn url_path_has_secret(path: &str) -> bool {
    let decoded = percent_decode_str(path).decode_utf8_lossy();
    (decoded.contains('=') || looks_like_filter(&decoded)) && names_secret(&decoded)
}

/// Replaces all that follows the leading names. Returns `None` if nothing does.
fn without_operands(text: &str) -> Option<String> {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-_$:.,/".contains(c);
    let operands = text.trim_start().trim_start_matches(is_in_name);
    let names = text.strip_suffix(operands)?;
    (!operands.trim().is_empty()).then(|| [names, REDACTED].concat())
}

/// Returns whether the value of this JSON key is an attribute path or a filter.
pub fn is_path_key(key: &str) -> bool {
    ["path", "filter"].iter().any(|name| key.eq_ignore_ascii_case(name))
}

/// Tells a filter from an ordinary value, such as the group name "Secret Santa".
pub fn looks_like_filter(text: &str) -> bool {
    let is_operator = |word: &str| OPERATORS.iter().any(|name| word.eq_ignore_ascii_case(name));
    text.contains(['"', '\'', '[']) && text.split([' ', '+', '"', '\'']).any(is_operator)
}

/// Returns whether a filter names a secret attribute outside its quoted values. If it is unclear
/// where those end, a secret name counts wherever it is.
pub fn names_secret(filter: &str) -> bool {
    // GitHub's reference puts a whole filter in double quotes.
    let filter = filter.trim();
    let filter = filter.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(filter);
    let has_mixed_quotes = filter.contains('"') && filter.contains('\'');
    let has_open_quote = filter.matches(['"', '\'']).count() % 2 == 1;
    if has_mixed_quotes || has_open_quote || filter.contains('\\') {
        mentions_secret(filter)
    } else {
        filter.split(['"', '\'']).step_by(2).any(mentions_secret)
    }
}
