//! URL query strings and form bodies.

use std::num::IntErrorKind;

use super::json::MAX_SAFE_INTEGER;
use super::malformed::Malformed;
use super::text::quote;

/// The decoded names and values, in the order in which they were sent.
#[derive(Default)]
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn parse(text: &[u8]) -> Result<Self, Malformed> {
        let pairs: Vec<(String, String)> = form_urlencoded::parse(text).into_owned().collect();
        // Decoding turns invalid UTF-8 into U+FFFD, but a client may also send that character.
        let is_suspect = |text: &String| !text.is_ascii() && text.contains('\u{FFFD}');
        if pairs.iter().any(|(name, value)| is_suspect(name) || is_suspect(value))
            && percent_encoding::percent_decode(text).decode_utf8().is_err()
        {
            return Err(Malformed::Value("The parameters are not percent-encoded UTF-8.".into()));
        }
        Ok(Self(pairs))
    }

    /// Returns the query string with the parameters in `changes` replaced. An empty value removes
    /// the parameter.
    pub fn query_with(&self, changes: &[(&str, String)]) -> String {
        let kept =
            self.0.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(kept)
            .extend_pairs(changes.iter().filter(|(_, value)| !value.is_empty()))
            .finish()
    }

    pub fn pairs(&self) -> &[(String, String)] {
        &self.0
    }

    /// Returns a parameter's value. Fails if it has a NUL, or is repeated with different values.
    pub fn get(&self, name: &str) -> Result<Option<&str>, Malformed> {
        let mut values =
            self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| value.as_str());
        let first = values.next();
        let invalid = |why| Err(Malformed::Value(format!("The parameter {name} {why}.")));
        match first {
            Some(first) if values.any(|other| other != first) => invalid("is given more than once"),
            Some(first) if first.contains('\0') => invalid("contains a NUL character"),
            _ => Ok(first),
        }
    }

    /// Parses a parameter as an integer. It is clamped to ±[`MAX_SAFE_INTEGER`], which leaves room for
    /// arithmetic without overflow.
    pub fn integer(&self, name: &str) -> Result<Option<i64>, Malformed> {
        let Some(text) = self.get(name)? else { return Ok(None) };
        match text.trim().parse::<i64>() {
            Ok(number) => Ok(Some(number.clamp(-MAX_SAFE_INTEGER, MAX_SAFE_INTEGER))),
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(Some(MAX_SAFE_INTEGER)),
            Err(error) if *error.kind() == IntErrorKind::NegOverflow => Ok(Some(-MAX_SAFE_INTEGER)),
            Err(_) => Err(Malformed::Value(format!(
                "{name} must be a whole number, not {}.",
                quote(text)
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn broken_utf_8_is_told_from_the_character_that_replaces_it() {
        let parameters = Parameters::parse(b"a=%EF%BF%BD").unwrap();
        assert_eq!(parameters.get("a").unwrap(), Some("\u{FFFD}"));
        for broken in ["a=%E9", "%E9=1", "a=%EF%BF%BD&b=%C3", "a=%C3&%A9"] {
            assert!(Parameters::parse(broken.as_bytes()).is_err(), "{broken}");
        }
    }
}
