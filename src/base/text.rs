//! Comparing text from users, and quoting it safely in messages.

use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

use super::invisible;

const QUOTED_CHARS: usize = 120;
const LONG_CHARS: usize = 600;
const QUOTED_ITEMS: usize = 10;

/// Case-folds `text` for comparing names. This is done here and not in SQL, because SQLite and
/// Postgres disagree about `lower()` outside ASCII.
pub fn fold(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { caseless::default_case_fold_str(text) }
}

/// Returns true also if one has an accented letter as one character, and the other as two.
pub fn same_text(left: &str, right: &str) -> bool {
    left == right || left.nfc().eq(right.nfc())
}

/// Makes text from a request safe for a message: shortened, on one line, and with invisible
/// characters revealed.
pub fn excerpt(text: &str) -> String {
    shorten(text, QUOTED_CHARS)
}

/// Returns the first `chars` characters as [`one_line`], with an ellipsis if there are more.
pub fn shorten(text: &str, chars: usize) -> String {
    let end = text.char_indices().nth(chars).map_or(text.len(), |(index, _)| index);
    one_line(&text[..end]) + if end < text.len() { "…" } else { "" }
}

/// Escapes control characters, and replaces other invisible characters with their code points.
pub fn one_line(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    invisible::reveal(&text.chars().map(escape).collect::<String>()).into_owned()
}

/// Returns the [`excerpt`] of `text` in double quotes.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// Quotes like [`quote`] but keeps more text, for a URL or a message whose end matters.
pub fn quote_long(text: &str) -> String {
    format!("\"{}\"", shorten(text, LONG_CHARS))
}

/// Quotes the first few of `texts` and counts the rest. Returns "none" if there are none.
pub fn quote_some(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut texts = texts.into_iter();
    let quoted: Vec<String> =
        texts.by_ref().take(QUOTED_ITEMS).map(|text| quote_long(text.as_ref())).collect();
    if quoted.is_empty() { "none".into() } else { and_more(&quoted, texts.count()) }
}

/// Joins `shown` with commas, and counts the `more` that are left out, as in "a, b and 3 more".
pub fn and_more(shown: &[String], more: usize) -> String {
    let shown = shown.join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// Returns the name that `typed` most likely means: one that contains it if possible, and then the
/// one that is the fewest edits away.
pub fn nearest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(typed).to_ascii_lowercase();
    names.into_iter().min_by_key(|name| (!name.contains(&typed), strsim::levenshtein(&typed, name)))
}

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

/// Quotes `text` for a POSIX shell. Inside single quotes, only the closing quote is special.
pub fn shell_quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// Returns true if `typed` looks like a typo for `name`, which must be in lower case.
pub fn resembles(typed: &str, name: &str) -> bool {
    let typed = excerpt(typed).to_ascii_lowercase();
    typed.contains(name) || strsim::osa_distance(&typed, name) <= 1
}

/// Returns true if the two texts are equal after [`fold`].
pub fn same_folded(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { fold(a) == fold(b) }
}

/// Formats an integer with thousands separators.
pub fn with_commas(integer: impl Display) -> String {
    let mut text = integer.to_string();
    let first_digit = usize::from(text.starts_with('-'));
    for index in (first_digit + 1..text.len()).rev().skip(2).step_by(3) {
        text.insert(index, ',');
    }
    text
}

/// Formats a count with its noun, as in "1 request" or "2 requests".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::with_commas;

    #[test]
    fn commas_separate_thousands() {
        assert_eq!(
            [0, 999, 1000, 100_000, 1_234_567, -999, -1000].map(with_commas),
            ["0", "999", "1,000", "100,000", "1,234,567", "-999", "-1,000"]
        );
    }
}
