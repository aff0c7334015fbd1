//! The identity provider for sign-ins. Only the server reads its files.

use url::Url;

use super::error::{ConfigError, Invalid};
use super::settings::{
    SAML_CERTIFICATE, SAML_IDP_INITIATED, SAML_IDP_METADATA, SAML_ISSUER, SAML_SSO_URL,
    SAML_USERNAME_ATTRIBUTE, Setting,
};
use super::sources::Sources;
use super::values::switch;
use crate::saml::{self, Certificate, Metadata, Provider};

/// How a certificate in DER starts: a sequence, with its length in two bytes.
const DER: [u8; 2] = [0x30, 0x82];

pub struct SamlSettings {
    metadata: Option<Given>,
    certificate: Option<Given>,
    sign_on: Option<Url>,
    issuer: Option<String>,
    may_initiate: bool,
    username_attribute: Option<String>,
}

/// A file's name, or in place of it its text.
struct Given {
    /// As the user wrote it.
    setting: String,
    value: String,
}

impl SamlSettings {
    pub(super) fn read(sources: &Sources) -> Result<Option<Self>, ConfigError> {
        let given = |setting: &Setting| {
            let named =
                |value| Given { setting: sources.name(setting, sources.source(setting)), value };
            sources.text(setting).map(|value| value.map(named))
        };
        let settings = Self {
            metadata: given(SAML_IDP_METADATA)?,
            certificate: given(SAML_CERTIFICATE)?,
            sign_on: sources.optional(SAML_SSO_URL, sign_on_url)?,
            issuer: sources.text(SAML_ISSUER)?,
            may_initiate: sources.optional(SAML_IDP_INITIATED, switch)?.unwrap_or(false),
            username_attribute: sources.text(SAML_USERNAME_ATTRIBUTE)?,
        };
        let dependent = [
            (SAML_ISSUER, settings.issuer.is_some()),
            (SAML_IDP_INITIATED, settings.may_initiate),
            (SAML_USERNAME_ATTRIBUTE, settings.username_attribute.is_some()),
        ];
        match (&settings.metadata, &settings.sign_on, &settings.certificate) {
            (Some(_), ..) | (_, Some(_), Some(_)) => Ok(Some(settings)),
            (None, None, None) => match dependent.iter().find(|(_, is_set)| *is_set) {
                Some((setting, _)) => Err(ConfigError::NeedsProvider(setting.name)),
                None => Ok(None),
            },
            _ => Err(ConfigError::Together(SAML_SSO_URL.name, SAML_CERTIFICATE.name)),
        }
    }

    /// A setting of its own beats what the metadata says.
    pub fn load(&self) -> Result<Provider, ConfigError> {
        let metadata = self.metadata.as_ref().map(|given| given.read(metadata)).transpose()?;
        let Metadata { issuer, sign_on, certificates } = metadata.unwrap_or_default();
        let lacks = |what, setting: &Setting| ConfigError::MetadataLacks(what, setting.name);
        let sign_on = self.sign_on.clone().or_else(|| sign_on_url(&sign_on?).ok());
        let own =
            self.certificate.as_ref().map(|given| given.read(self::certificates)).transpose()?;
        Ok(Provider {
            sign_on: sign_on
                .ok_or_else(|| lacks("sign-on URL for the HTTP-Redirect binding", SAML_SSO_URL))?,
            certificates: Some(own.unwrap_or(certificates))
                .filter(|all| !all.is_empty())
                .ok_or_else(|| lacks("signing certificate", SAML_CERTIFICATE))?,
            issuer: self.issuer.clone().or(issuer),
            may_initiate: self.may_initiate,
            username_attribute: self.username_attribute.clone(),
        })
    }
}

impl Given {
    fn read<T>(&self, parse: fn(&[u8]) -> Result<T, Invalid>) -> Result<T, ConfigError> {
        let is_text = self.value.contains(['<', '\n'])
            || self.value.contains("-----")
            || Certificate::is_bare(&self.value);
        let (name, bytes) = match is_text {
            true => ("the text", Ok(self.value.clone().into_bytes())),
            false => (self.value.as_str(), std::fs::read(&self.value).map_err(Invalid::File)),
        };
        bytes.and_then(|bytes| parse(&bytes)).map_err(|cause| ConfigError::Content {
            setting: self.setting.clone(),
            name: name.into(),
            cause,
        })
    }
}

fn metadata(bytes: &[u8]) -> Result<Metadata, Invalid> {
    match saml::decode(bytes) {
        Ok(text) if text.trim_start().starts_with('<') => Ok(Metadata::read(&text)?),
        _ if certificates(bytes).is_ok() => Err(Invalid::CertificateAsMetadata),
        text => Ok(Metadata::read(&text?)?),
    }
}

/// By content, since a `.cer` may be either PEM or DER.
fn certificates(bytes: &[u8]) -> Result<Vec<Certificate>, Invalid> {
    if bytes.starts_with(&DER) {
        return Ok(vec![Certificate::from_der(bytes)?]);
    }
    let text = saml::decode(bytes)?;
    match text.trim_start().starts_with('<') {
        true => Ok(Metadata::read(&text)?.certificates),
        false => Ok(Certificate::all_in(&text)?),
    }
}

fn sign_on_url(text: &str) -> Result<Url, Invalid> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or(Invalid::SignOnUrl)
}
