//! Comparing and quoting what users send.

use super::invisible;

const QUOTED_CHARS: usize = 120;
const LONG_CHARS: usize = 600;
const QUOTED_ITEMS: usize = 10;

/// The form in which names are compared. It is computed here because SQLite and Postgres disagree
/// about `lower()` outside ASCII.
pub fn fold(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { caseless::default_case_fold_str(text) }
}

/// Text from a request, made fit for a message: short, on one line, and with nothing hidden.
pub fn excerpt(text: &str) -> String {
    shorten(text, QUOTED_CHARS)
}

fn shorten(text: &str, chars: usize) -> String {
    let end = text.char_indices().nth(chars).map_or(text.len(), |(index, _)| index);
    one_line(&text[..end]) + if end < text.len() { "…" } else { "" }
}

/// With escapes for control characters, and code points for other invisible ones.
pub fn one_line(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    invisible::reveal(&text.chars().map(escape).collect::<String>()).into_owned()
}

pub fn quote(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// For a URL or a message, whose end matters.
pub fn quote_long(text: &str) -> String {
    format!("\"{}\"", shorten(text, LONG_CHARS))
}

/// The first few of `texts`, or "none".
pub fn quote_some(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut texts = texts.into_iter();
    let quoted: Vec<String> =
        texts.by_ref().take(QUOTED_ITEMS).map(|text| quote_long(text.as_ref())).collect();
    match (quoted.join(", "), texts.count()) {
        (none, _) if none.is_empty() => "none".into(),
        (all, 0) => all,
        (first, more) => format!("{first} and {more} more"),
    }
}

/// The candidate that is the fewest edits away from a mistyped name.
pub fn nearest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(typed).to_ascii_lowercase();
    names.into_iter().min_by_key(|name| (!name.contains(&typed), strsim::levenshtein(&typed, name)))
}

/// In lower case.
pub fn hex<'a>(bytes: impl IntoIterator<Item = &'a u8>) -> String {
    bytes.into_iter().map(|byte| format!("{byte:02x}")).collect()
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

/// Whether `typed` looks like a slip for `name`, which is in lower case.
pub fn resembles(typed: &str, name: &str) -> bool {
    let typed = excerpt(typed).to_ascii_lowercase();
    typed.contains(name) || strsim::osa_distance(&typed, name) <= 1
}

pub fn same_folded(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { fold(a) == fold(b) }
}
