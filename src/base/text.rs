//! Comparing and quoting what users send.

use std::fmt::Write;

const QUOTED_CHARS: usize = 120;

/// The form in which names are compared. It is computed here because SQLite and Postgres disagree
/// about `lower()` outside ASCII.
pub fn fold(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { caseless::default_case_fold_str(text) }
}

/// Text from a request, made fit for a message: short, and on one line.
pub fn excerpt(text: &str) -> String {
    let mut short = String::new();
    let mut chars = text.chars();
    for c in chars.by_ref().take(QUOTED_CHARS) {
        if c.is_control() {
            let _ = write!(short, "{}", c.escape_default());
        } else {
            short.push(c);
        }
    }
    if chars.next().is_some() {
        short.push('…');
    }
    short
}

pub fn quote(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// The candidate that is the fewest edits away from a mistyped name.
pub fn nearest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(typed).to_ascii_lowercase();
    names.into_iter().min_by_key(|name| (!name.contains(&typed), strsim::levenshtein(&typed, name)))
}

pub fn parse_bool(text: &str) -> Option<bool> {
    [("true", true), ("false", false)]
        .into_iter()
        .find_map(|(word, value)| text.eq_ignore_ascii_case(word).then_some(value))
}

pub fn is_email_address(text: &str) -> bool {
    let options = email_address::Options::default().without_display_text();
    email_address::EmailAddress::parse_with_options(text, options).is_ok()
}

/// Inside single quotes a POSIX shell gives meaning to nothing but the closing quote.
pub fn shell_quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
