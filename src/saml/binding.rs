//! SAML messages in transport: in a form, in a URL, or pasted from a browser's developer tools.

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

/// An error in decoding a message. Each text completes a sentence such as "The response …".
#[derive(Debug, thiserror::Error)]
pub enum BindingError {
    #[error("is empty")]
    Empty,
    #[error("is not base64, or is cut short")]
    NotBase64,
    #[error("is not XML once it is decoded from base64")]
    NotXml,
    #[error("is deflated, which only the HTTP-Redirect binding does; use HTTP-POST")]
    Deflated,
    #[error("{0}")]
    Encoding(#[from] EncodingError),
    #[error("{0}")]
    Xml(#[from] XmlError),
}

/// Decodes base64, ignoring whitespace and padding. Identity providers wrap it in many ways.
pub fn base64(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text.split_whitespace().collect::<String>()).ok()
}

/// Decodes the XML in a form field of the HTTP-POST binding.
pub fn posted(field: &str) -> Result<String, BindingError> {
    let Unpacked { xml, was_deflated } = unpack(field)?;
    if was_deflated { Err(BindingError::Deflated) } else { Ok(xml) }
}

/// Extracts the XML from pasted text. That may be the XML itself, its base64, either of those
/// URL-encoded, or a whole form body.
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
    // A plus means a space in URL-encoded XML. In base64 it is a digit, which people paste
    // unescaped.
    match decode(&field.replace('+', " ")) {
        xml if xml.starts_with('<') => Ok(xml),
        _ => unpack(&decode(field)).map(|unpacked| unpacked.xml),
    }
}

struct Unpacked {
    xml: String,
    was_deflated: bool,
}

/// Decodes base64, and inflates the result if it is deflated.
fn unpack(field: &str) -> Result<Unpacked, BindingError> {
    let bytes = base64(field).ok_or(BindingError::NotBase64)?;
    let text = |bytes: &[u8]| xml::decode(bytes).map(|text| text.into_owned());
    let plain = text(&bytes);
    match &plain {
        Ok(text) if text.trim().is_empty() => return Err(BindingError::Empty),
        Ok(text) if text.trim_start().starts_with('<') => {
            return Ok(Unpacked { xml: plain?, was_deflated: false });
        }
        _ => {}
    }
    match decompress_to_vec_with_limit(&bytes, xml::MAX_BYTES) {
        Ok(inflated) => Ok(Unpacked { xml: text(&inflated)?, was_deflated: true }),
        Err(error) if error.status == TINFLStatus::HasMoreOutput => Err(XmlError::TooLarge.into()),
        Err(_) if plain.is_err() && !bytes.starts_with(b"<") => Err(BindingError::NotXml),
        Err(_) => Ok(Unpacked { xml: plain?, was_deflated: false }),
    }
}

/// Builds the HTTP-Redirect URL that carries `request` to the identity provider. Any query that the
/// sign-on URL already has is kept.
pub fn redirect(sso_url: &Url, request: &str, relay_state: Option<&str>) -> Url {
    let deflated = miniz_oxide::deflate::compress_to_vec(request.as_bytes(), 6);
    let mut url = sso_url.clone();
    url.query_pairs_mut()
        .append_pair("SAMLRequest", &BASE64.encode(deflated))
        .extend_pairs(relay_state.map(|state| (RELAY_FIELD, state)));
    url
}
