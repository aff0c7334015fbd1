//! Normalisation of line ends and attribute values, as XML 1.0 requires (sections 2.11 and 3.3.3).
//!
//! The parser does only a part of that. A signature covers the normalised form, so a parser that
//! differs refuses valid signatures, and accepts some changes to signed text.

/// Markup that ends only at its own delimiter, whatever quotes it holds.
const OPAQUE: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// Turns each line end into LF, and each literal LF or tab in an attribute value into a space. A
/// character reference such as `&#10;` stays, since it is resolved afterwards.
pub fn normalize(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut output = String::with_capacity(text.len());
    let mut rest = text.as_str();
    while let Some(start) = rest.find('<') {
        output.push_str(&rest[..start]);
        let markup = &rest[start..];
        let length = match OPAQUE.iter().find(|(open, _)| markup.starts_with(open)) {
            Some((open, close)) => {
                let end = markup[open.len()..].find(close);
                let length = end.map_or(markup.len(), |end| open.len() + end + close.len());
                output.push_str(&markup[..length]);
                length
            }
            None => copy_tag(markup, &mut output),
        };
        rest = &markup[length..];
    }
    output + rest
}

/// Copies the tag that `markup` starts with, and returns its length.
fn copy_tag(markup: &str, output: &mut String) -> usize {
    let mut open_quote = None;
    for (index, c) in markup.char_indices() {
        output.push(if open_quote.is_some() && matches!(c, '\n' | '\t') { ' ' } else { c });
        match (open_quote, c) {
            (None, '>') => return index + 1,
            (None, '"' | '\'') => open_quote = Some(c),
            (Some(quote), _) if quote == c => open_quote = None,
            _ => {}
        }
    }
    markup.len()
}
