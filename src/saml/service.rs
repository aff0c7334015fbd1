//! This server as a SAML service provider: its URLs, its metadata and its authentication requests.

use bergshamra_xml::uppsala::XmlWriter;
use ring::hmac;
use subtle::ConstantTimeEq;
use url::Url;

use super::binding;
use super::xml::{ASSERTION, METADATA, PROTOCOL};
use crate::base::Timestamp;
use crate::base::text::hex;

const ANY_NAME_ID: &str = "urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified";

#[derive(Debug)]
pub struct ServiceProvider {
    pub entity_id: String,
    /// The URL of the assertion consumer service.
    pub acs_url: String,
    /// A browser starts a sign-in at this URL.
    pub start_url: String,
}

impl ServiceProvider {
    pub const ACS_PATH: &str = "/saml/consume";

    /// Returns the service provider for a server whose public origin is `origin`. The cloud has it
    /// below the path of the enterprise.
    pub fn at(origin: &str, enterprise_path: Option<&str>) -> Self {
        let entity_id = [origin, enterprise_path.unwrap_or_default()].concat();
        let start_path = if enterprise_path.is_some() { "/saml/sso" } else { "/sso" };
        Self {
            acs_url: [&entity_id, Self::ACS_PATH].concat(),
            start_url: [&entity_id, start_path].concat(),
            entity_id,
        }
    }

    /// Returns our metadata. It has no certificate, because we neither sign nor decrypt.
    pub fn metadata(&self) -> String {
        let mut xml = XmlWriter::new();
        xml.write_declaration();
        xml.start_element(
            "md:EntityDescriptor",
            &[("xmlns:md", METADATA), ("entityID", &self.entity_id)],
        );
        let role = [
            ("AuthnRequestsSigned", "false"),
            ("WantAssertionsSigned", "false"),
            ("protocolSupportEnumeration", PROTOCOL),
        ];
        xml.start_element("md:SPSSODescriptor", &role);
        text_element(&mut xml, "md:NameIDFormat", ANY_NAME_ID);
        let endpoint = [("Binding", binding::POST), ("Location", &self.acs_url), ("index", "0")];
        xml.empty_element("md:AssertionConsumerService", &endpoint);
        xml.end_element("md:SPSSODescriptor");
        xml.end_element("md:EntityDescriptor");
        xml.into_string()
    }

    /// Builds an `AuthnRequest`, and returns the URL that takes it to the identity provider at
    /// `sso_url`.
    pub fn request(
        &self,
        sso_url: &Url,
        id: &str,
        now: &Timestamp,
        relay_state: Option<&str>,
    ) -> Url {
        let mut xml = XmlWriter::new();
        let attributes = [
            ("xmlns:samlp", PROTOCOL),
            ("xmlns:saml", ASSERTION),
            ("ID", id),
            ("Version", "2.0"),
            ("IssueInstant", &now.whole_seconds()),
            ("Destination", sso_url.as_str()),
            ("ProtocolBinding", binding::POST),
            ("AssertionConsumerServiceURL", &self.acs_url),
        ];
        xml.start_element("samlp:AuthnRequest", &attributes);
        text_element(&mut xml, "saml:Issuer", &self.entity_id);
        xml.empty_element(
            "samlp:NameIDPolicy",
            &[("AllowCreate", "true"), ("Format", ANY_NAME_ID)],
        );
        xml.end_element("samlp:AuthnRequest");
        binding::redirect(sso_url, xml.as_str(), relay_state)
    }
}

fn text_element(xml: &mut XmlWriter, name: &str, text: &str) {
    xml.start_element(name, &[]);
    xml.text(text);
    xml.end_element(name);
}

/// The key that signs the ids of our requests with an HMAC. Any replica can then recognize an id,
/// and nothing has to be stored for an anonymous visitor.
pub struct RequestKey(hmac::Key);

impl RequestKey {
    const MAC_DIGITS: usize = 32;

    pub fn new(secret: &str) -> Self {
        Self(hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes()))
    }

    /// Returns a signed request id. `nonce` must have only letters and digits.
    pub fn id(&self, nonce: &str) -> String {
        let mac = hmac::sign(&self.0, nonce.as_bytes());
        let bytes = mac.as_ref().iter().take(Self::MAC_DIGITS / 2);
        format!("_{nonce}-{}", hex(bytes))
    }

    /// Returns true if this key signed the request id.
    pub fn is_our_id(&self, id: &str) -> bool {
        let nonce = id.strip_prefix('_').and_then(|rest| rest.split('-').next());
        nonce.is_some_and(|nonce| self.id(nonce).as_bytes().ct_eq(id.as_bytes()).into())
    }
}
