//! The trusted identity provider, and its metadata.

use url::Url;

use super::binding;
use super::certificate::{Certificate, CertificateError};
use super::xml::{self, METADATA, Node, SIGNATURE, XmlError, XmlText};

pub struct IdentityProvider {
    pub sso_url: Url,
    /// The certificates that may sign a response. There is at least one.
    pub certificates: Vec<Certificate>,
    /// The name of the only signature method that is accepted, if one is chosen.
    pub signature_method: Option<&'static str>,
    pub digest_method: Option<&'static str>,
    pub issuer: Option<String>,
    /// Whether IdP-initiated sign-ins are accepted.
    pub allow_idp_initiated: bool,
    /// The attribute that is compared with `userName` instead of the NameID.
    pub username_attribute: Option<String>,
}

/// The settings that an identity provider's metadata gives.
#[derive(Default)]
pub struct Metadata {
    pub issuer: Option<String>,
    /// The sign-on URL for the HTTP-Redirect binding.
    pub sso_url: Option<String>,
    pub certificates: Vec<Certificate>,
}

/// An error in the metadata. Each message completes a sentence that starts with the file's name.
#[derive(Debug, thiserror::Error)]
pub enum MetadataError {
    #[error("{0}")]
    Xml(#[from] XmlError),
    #[error("describes no identity provider: it has no IDPSSODescriptor")]
    NoProvider,
    #[error("describes {0} identity providers; give the metadata of one")]
    Several(usize),
    #[error("{0}")]
    Certificate(#[from] CertificateError),
}

impl Metadata {
    pub fn read(text: &str) -> Result<Self, MetadataError> {
        let text = XmlText::new(text)?;
        let document = xml::parse(&text)?;
        let entities = Node::root(&document)?.all(METADATA, "EntityDescriptor");
        let roles: Vec<(Node, Node)> = entities
            .filter_map(|entity| Some((entity, entity.child(METADATA, "IDPSSODescriptor")?)))
            .collect();
        let (entity, role) = match roles[..] {
            [] => return Err(MetadataError::NoProvider),
            [only] => only,
            _ => return Err(MetadataError::Several(roles.len())),
        };
        // Only this role's keys count. Entra ID's metadata also has certificates in its own
        // signature and in other roles.
        let keys = role.children(METADATA, "KeyDescriptor");
        let signing = keys.filter(|key| key.attribute("use").is_none_or(|it| it == "signing"));
        let certificates = signing.filter_map(|key| key.all(SIGNATURE, "X509Certificate").next());
        let mut services = role.children(METADATA, "SingleSignOnService");
        let redirect = services.find(|it| it.attribute("Binding") == Some(binding::REDIRECT));
        Ok(Self {
            issuer: entity.attribute("entityID").map(Into::into),
            sso_url: redirect.and_then(|service| service.attribute("Location")).map(Into::into),
            certificates: certificates
                .map(|certificate| Certificate::from_base64(&certificate.text()))
                .collect::<Result<_, _>>()?,
        })
    }
}
