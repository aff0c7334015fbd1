//! The settings that describe the SAML identity provider. The files that they name are read in a
//! separate step, which only the server takes.

use url::Url;

use super::error::{ConfigError, SettingError};
use super::settings::{
    SAML_CERTIFICATE, SAML_DIGEST_METHOD, SAML_IDP_INITIATED, SAML_IDP_METADATA, SAML_ISSUER,
    SAML_SIGNATURE_METHOD, SAML_SSO_URL, SAML_USERNAME_ATTRIBUTE, Setting,
};
use super::sources::Sources;
use super::values::switch;
use crate::saml::{self, Certificate, CertificateError, IdentityProvider, Metadata};

/// The first bytes of a DER certificate: a SEQUENCE tag, and the marker of a two-byte length.
const DER: [u8; 2] = [0x30, 0x82];

pub struct SamlSettings {
    metadata: Option<FileOrText>,
    certificate: Option<FileOrText>,
    sso_url: Option<Url>,
    issuer: Option<String>,
    signature_method: Option<&'static str>,
    digest_method: Option<&'static str>,
    allow_idp_initiated: bool,
    username_attribute: Option<String>,
}

/// The value of a setting that takes either a file's name or the file's contents.
struct FileOrText {
    /// The setting's name, spelled as the user wrote it.
    setting: String,
    value: String,
}

impl SamlSettings {
    pub(super) fn read(sources: &Sources) -> Result<Option<Self>, ConfigError> {
        let given = |setting: &Setting| {
            let named = |value| FileOrText {
                setting: sources.name(setting, sources.source(setting)),
                value,
            };
            sources.text(setting).map(|value| value.map(named))
        };
        let settings = Self {
            metadata: given(SAML_IDP_METADATA)?,
            certificate: given(SAML_CERTIFICATE)?,
            sso_url: sources.optional(SAML_SSO_URL, parse_sso_url)?,
            issuer: sources.text(SAML_ISSUER)?,
            signature_method: sources
                .optional(SAML_SIGNATURE_METHOD, method(saml::signature_methods()))?,
            digest_method: sources.optional(SAML_DIGEST_METHOD, method(saml::digest_methods()))?,
            allow_idp_initiated: sources.optional(SAML_IDP_INITIATED, switch)?.unwrap_or(false),
            username_attribute: sources.text(SAML_USERNAME_ATTRIBUTE)?,
        };
        let dependent = [
            (SAML_ISSUER, settings.issuer.is_some()),
            (SAML_SIGNATURE_METHOD, settings.signature_method.is_some()),
            (SAML_DIGEST_METHOD, settings.digest_method.is_some()),
            (SAML_IDP_INITIATED, settings.allow_idp_initiated),
            (SAML_USERNAME_ATTRIBUTE, settings.username_attribute.is_some()),
        ];
        match (&settings.metadata, &settings.sso_url, &settings.certificate) {
            (Some(_), ..) | (_, Some(_), Some(_)) => Ok(Some(settings)),
            (None, None, None) => match dependent.iter().find(|(_, is_set)| *is_set) {
                Some((setting, _)) => Err(ConfigError::NeedsProvider(setting.name)),
                None => Ok(None),
            },
            _ => Err(ConfigError::Together(SAML_SSO_URL.name, SAML_CERTIFICATE.name)),
        }
    }

    /// Reads the metadata and the certificates. An explicit setting overrides the metadata.
    pub fn load(&self) -> Result<IdentityProvider, ConfigError> {
        let metadata = self.metadata.as_ref().map(|given| given.read(metadata)).transpose()?;
        let Metadata { issuer, sso_url, certificates } = metadata.unwrap_or_default();
        let lacks = |what, setting: &Setting| ConfigError::MetadataLacks(what, setting.name);
        let sso_url = self.sso_url.clone().or_else(|| parse_sso_url(&sso_url?).ok());
        let own =
            self.certificate.as_ref().map(|given| given.read(self::certificates)).transpose()?;
        let certificates = match self.certificate.as_ref().or(self.metadata.as_ref()) {
            Some(source) => source.keep_rsa(own.unwrap_or(certificates))?,
            None => Vec::new(),
        };
        Ok(IdentityProvider {
            signature_method: self.signature_method,
            digest_method: self.digest_method,
            sso_url: sso_url
                .ok_or_else(|| lacks("sign-on URL for the HTTP-Redirect binding", SAML_SSO_URL))?,
            certificates: Some(certificates)
                .filter(|all| !all.is_empty())
                .ok_or_else(|| lacks("signing certificate", SAML_CERTIFICATE))?,
            issuer: self.issuer.clone().or(issuer),
            allow_idp_initiated: self.allow_idp_initiated,
            username_attribute: self.username_attribute.clone(),
        })
    }
}

impl FileOrText {
    fn is_text(&self) -> bool {
        self.value.contains(['<', '\n'])
            || self.value.contains("-----")
            || Certificate::is_bare(&self.value)
    }

    fn read<T>(&self, parse: fn(&[u8]) -> Result<T, SettingError>) -> Result<T, ConfigError> {
        let bytes = if self.is_text() {
            Ok(self.value.clone().into_bytes())
        } else {
            std::fs::read(&self.value).map_err(SettingError::File)
        };
        bytes.and_then(|bytes| parse(&bytes)).map_err(|cause| self.error(cause))
    }

    /// Drops the certificates that GHES could not use. Fails if that leaves none of them.
    fn keep_rsa(&self, certificates: Vec<Certificate>) -> Result<Vec<Certificate>, ConfigError> {
        let (rsa, others): (Vec<_>, Vec<_>) = certificates.into_iter().partition(|it| it.is_rsa);
        if rsa.is_empty() && !others.is_empty() {
            return Err(self.error(CertificateError::NotRsa.into()));
        }
        for Certificate { fingerprint, .. } in others {
            tracing::warn!(
                "{}: the certificate {fingerprint} is ignored, since its key is not RSA",
                self.setting
            );
        }
        Ok(rsa)
    }

    fn error(&self, cause: SettingError) -> ConfigError {
        let name = if self.is_text() { "the text" } else { &self.value };
        ConfigError::Content { setting: self.setting.clone(), name: name.into(), cause }
    }
}

/// Returns a parser for the name of one of these methods, in any letter case.
fn method(names: [&'static str; 4]) -> impl Fn(&str) -> Result<&'static str, SettingError> {
    move |text| {
        let found = names.into_iter().find(|name| name.eq_ignore_ascii_case(text));
        found.ok_or_else(|| SettingError::Choice { given: text.into(), choices: names.into() })
    }
}

fn metadata(bytes: &[u8]) -> Result<Metadata, SettingError> {
    match saml::decode(bytes) {
        Ok(text) if text.trim_start().starts_with('<') => Ok(Metadata::read(&text)?),
        _ if certificates(bytes).is_ok() => Err(SettingError::CertificateAsMetadata),
        text => Ok(Metadata::read(&text?)?),
    }
}

/// Parses certificates from DER, PEM or metadata. The format is detected from the content, because
/// a `.cer` file may be either PEM or DER.
fn certificates(bytes: &[u8]) -> Result<Vec<Certificate>, SettingError> {
    if bytes.starts_with(&DER) {
        return Ok(vec![Certificate::from_der(bytes)?]);
    }
    let text = saml::decode(bytes)?;
    if text.trim_start().starts_with('<') {
        Ok(Metadata::read(&text)?.certificates)
    } else {
        Ok(Certificate::all_in(&text)?)
    }
}

fn parse_sso_url(text: &str) -> Result<Url, SettingError> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or(SettingError::SignOnUrl)
}
