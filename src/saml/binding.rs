//! How a message travels: in a form, in a URL, or pasted from a browser's developer tools.

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};
use percent_encoding::percent_decode_str;
use url::Url;

use super::xml::{self, XmlError};
use crate::base::encoding::EncodingError;

pub const POST: &str = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST";
pub const REDIRECT: &str = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect";
pub const RESPONSE_FIELD: &str = "SAMLResponse";
pub const RELAY_FIELD: &str = "RelayState";

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Each completes a sentence such as "The response …".
#[derive(Debug, thiserror::Error)]
pub enum BindingError {
    #[error("is empty")]
    Empty,
    #[error("is not base64, or is cut short")]
    NotBase64,
    #[error("is deflated, which only the HTTP-Redirect binding does; use HTTP-POST")]
    Deflated,
    #[error("{0}")]
    Encoding(#[from] EncodingError),
    #[error("{0}")]
    Xml(#[from] XmlError),
}

/// Identity providers wrap their base64 in every possible way.
pub fn base64(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text.split_whitespace().collect::<String>()).ok()
}

/// The XML in the field of a form.
pub fn posted(field: &str) -> Result<String, BindingError> {
    match unpack(field)? {
        (_, true) => Err(BindingError::Deflated),
        (text, false) => Ok(text),
    }
}

/// The XML in whatever somebody copied: itself, its base64, either one URL-encoded, or a whole form.
pub fn pasted(text: &str) -> Result<String, BindingError> {
    let text = text.trim_matches(|c: char| c.is_whitespace() || "\u{FEFF}\"'".contains(c));
    if text.starts_with('<') {
        return Ok(text.to_owned());
    }
    let field = match text.split_once(RESPONSE_FIELD) {
        Some((_, rest)) if rest.starts_with(['=', ':']) => rest.split_at(1).1,
        _ => text,
    };
    let field = field.split('&').next().unwrap_or_default();
    let field = field.split_once(&format!("\n{RELAY_FIELD}")).map_or(field, |(field, _)| field);
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().trim().to_owned();
    // In a form a plus is a space, but in base64 it is a digit that people leave as it is.
    match decode(&field.replace('+', " ")) {
        xml if xml.starts_with('<') => Ok(xml),
        _ => unpack(&decode(field)).map(|(text, _)| text),
    }
}

/// Also tells whether it was deflated.
fn unpack(field: &str) -> Result<(String, bool), BindingError> {
    let bytes = base64(field).ok_or(BindingError::NotBase64)?;
    let text = |bytes: &[u8]| xml::decode(bytes).map(|text| text.into_owned());
    let plain = text(&bytes);
    match &plain {
        Ok(text) if text.trim().is_empty() => return Err(BindingError::Empty),
        Ok(text) if text.trim_start().starts_with('<') => return Ok((plain?, false)),
        _ => {}
    }
    match decompress_to_vec_with_limit(&bytes, xml::MAX_BYTES) {
        Ok(inflated) => Ok((text(&inflated)?, true)),
        Err(error) if error.status == TINFLStatus::HasMoreOutput => Err(XmlError::TooLarge.into()),
        Err(_) => Ok((plain?, false)),
    }
}

/// Where a browser takes `request`. The sign-on URL may have a query of its own.
pub fn redirect(sign_on: &Url, request: &str, relay_state: Option<&str>) -> Url {
    let deflated = miniz_oxide::deflate::compress_to_vec(request.as_bytes(), 6);
    let mut url = sign_on.clone();
    url.query_pairs_mut()
        .append_pair("SAMLRequest", &BASE64.encode(deflated))
        .extend_pairs(relay_state.map(|state| (RELAY_FIELD, state)));
    url
}
