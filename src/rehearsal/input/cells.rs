//! Text in the tables that we write. A spreadsheet must not run it, and a terminal must not obey it.

use crate::base::invisible;

const MARK: &str = "<U+";

/// Puts an apostrophe before text that a spreadsheet would run as a formula. Excel splits at
/// semicolons in some locales, so the text after each semicolon is checked too.
pub fn escape_formulas(text: &str) -> String {
    let escape = |part| [if is_formula(part) { "'" } else { "" }, part];
    text.split_inclusive(';').flat_map(escape).collect()
}

/// Escapes a cell of a file that we read again, so that [`unescape_cell`] returns the same text.
pub fn escape_cell(text: &str) -> String {
    let spell = |c: char| format!("<{}>", invisible::code_point(c));
    let mut spelled = String::new();
    for (at, c) in text.char_indices() {
        // A reader trims each cell.
        let is_trimmed = c.is_whitespace() && (at == 0 || at + c.len_utf8() == text.len());
        if c.is_control() || is_trimmed || text[at..].starts_with(MARK) {
            spelled += &spell(c);
        } else {
            spelled.push(c);
        }
    }
    escape_formulas(&invisible::replace(&spelled, spell))
}

pub fn unescape_cell(cell: &str) -> String {
    let plain: String = cell
        .split_inclusive(';')
        .map(|part| part.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(part))
        .collect();
    let mut pieces = plain.split(MARK);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let spelled = piece.split_once('>').and_then(|(digits, rest)| {
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
        });
        match spelled {
            Some((c, rest)) => text.extend([c].into_iter().chain(rest.chars())),
            None => text.extend([MARK, piece]),
        }
    }
    text
}

/// It looks past apostrophes, so that one of the text's own is told from one that we add.
fn is_formula(part: &str) -> bool {
    part.trim_start_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'')
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_text_is_read_back_unchanged() {
        let pieces = ["", "a", ";", "'", "-", " ", "\n", "\u{A0}", "\u{202E}", "<U+0041>", MARK];
        let mut texts = vec![String::new()];
        for _ in 0..4 {
            texts = texts.iter().flat_map(|text| pieces.map(|it| format!("{text}{it}"))).collect();
        }
        for text in texts {
            let cell = escape_cell(&text);
            assert_eq!(unescape_cell(cell.trim()), text, "{cell}");
            assert!(invisible::first(&cell).is_none(), "{cell}");
            assert!(cell.split(';').all(|part| !part.trim().starts_with('-')), "{cell}");
        }
    }
}
