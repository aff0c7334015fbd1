//! Characters that are invisible, look like a space, or change the direction of the text.

use std::borrow::Cow;

/// Formats a character as its code point, such as `U+202A`.
pub fn code_point(c: char) -> String {
    format!("U+{:04X}", u32::from(c))
}

/// Returns the first invisible character or control character in `text`.
pub fn first(text: &str) -> Option<char> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return None;
    }
    with_visibility(text).find(|(c, is_hidden)| *is_hidden || c.is_control()).map(|(c, _)| c)
}

/// Replaces each invisible character with its code point, as in `<U+202A>`. Line breaks and tabs
/// are kept.
pub fn reveal(text: &str) -> Cow<'_, str> {
    replace(text, |c| format!("<{}>", code_point(c)))
}

/// Replaces each invisible character with the text that `spell` returns for it.
pub fn replace(text: &str, spell: impl Fn(char) -> String) -> Cow<'_, str> {
    if !with_visibility(text).any(|(_, is_hidden)| is_hidden) {
        return text.into();
    }
    with_visibility(text)
        .map(|(c, is_hidden)| if is_hidden { spell(c) } else { c.into() })
        .collect()
}

/// Pairs each character with whether it is invisible.
fn with_visibility(text: &str) -> impl Iterator<Item = (char, bool)> {
    let before = std::iter::once(' ').chain(text.chars());
    text.chars().zip(before).map(|(c, before)| (c, is_hidden(c, before)))
}

/// Returns true for Unicode's default-ignorable code points, its separators and most of its spaces.
/// `before` is the preceding character.
fn is_hidden(c: char, before: char) -> bool {
    match c {
        '\n' | '\r' | '\t' | ' '..='~' => false,
        // Joiners and variation selectors are ordinary spelling in Persian, Hindi and emoji.
        '\u{200C}' | '\u{200D}' | '\u{FE00}'..='\u{FE0F}' => before.is_ascii() || before == c,
        '\u{A0}' | '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{115F}' | '\u{1160}' | '\u{17B4}'
        | '\u{17B5}' => true,
        '\u{180B}'..='\u{180F}'
        | '\u{2000}'..='\u{200F}'
        | '\u{2028}'..='\u{202F}'
        | '\u{205F}'..='\u{206F}' => true,
        '\u{3164}' | '\u{FEFF}' | '\u{FFA0}' | '\u{FFF0}'..='\u{FFFB}' => true,
        '\u{1BCA0}'..='\u{1BCA3}' | '\u{1D173}'..='\u{1D17A}' | '\u{E0000}'..='\u{E0FFF}' => true,
        _ => c.is_control(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_spelling_hides_nothing() {
        for text in ["Zoë", "علی\u{200C}رضا", "❤\u{FE0F}\u{200D}🔥", "山田\u{3000}太郎"]
        {
            assert_eq!((first(text), &*reveal(text)), (None, text));
        }
    }

    #[test]
    fn what_is_hidden_is_spelled_out() {
        assert_eq!(reveal("\u{202A}a\u{200D}b\u{A0}\n"), "<U+202A>a<U+200D>b<U+00A0>\n");
    }
}
