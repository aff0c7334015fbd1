//! Matching for search boxes, which ignores letter case and accents.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::text::fold;

/// Matches if each of its words is somewhere in the texts. An empty one matches everything.
pub struct Search(Vec<String>);

impl Search {
    pub fn new(typed: &str) -> Self {
        // People write `Garcia, Jose <jose@example.com>` and `@acme/team`.
        let is_separator = |c: char| c.is_whitespace() || ",;<>\"()".contains(c);
        let typed = simplify(typed);
        let words = typed.split(is_separator).map(|word| word.trim_start_matches('@'));
        let words: Vec<String> = words.filter(|word| !word.is_empty()).map(Into::into).collect();
        Self(if words.is_empty() {
            typed.split_whitespace().map(Into::into).collect()
        } else {
            words
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn matches<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> bool {
        let all = simplify(&Vec::from_iter(texts).join(" "));
        self.0.iter().all(|word| all.contains(word))
    }
}

fn simplify(text: &str) -> String {
    let folded = fold(text);
    if folded.is_ascii() {
        return folded;
    }
    let mut plain = String::with_capacity(folded.len());
    for c in folded.nfkd().filter(|c| !is_combining_mark(*c)) {
        // Unicode does not decompose these, but people type them without their strokes too.
        match c {
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'đ' | 'ð' => plain.push('d'),
            'ı' => plain.push('i'),
            'ł' => plain.push('l'),
            'ø' => plain.push('o'),
            '’' => plain.push('\''),
            _ => plain.push(c),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_is_found_without_its_accents_in_any_order() {
        for (typed, texts, is_found) in [
            ("garcia JOSE", &["José", "García"][..], true),
            ("José", &["jose"], true),
            ("lukasz soren o'brien", &["Łukasz Søren O’Brien"], true),
            ("strasse", &["Straße"], true),
            ("", &[], true),
            ("García, José <j@example.com>", &["José García", "j@example.com"], true),
            (",", &["José"], false),
            ("jose moss", &["José García"], false),
            ("segar", &["José", "García"], false),
        ] {
            assert_eq!(Search::new(typed).matches(texts.iter().copied()), is_found, "{typed}");
        }
    }
}
