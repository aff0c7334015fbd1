//! Errors in the settings. Each message is one line, and never contains a token or a password.

use super::file::FileError;
use super::overrides::OverrideError;
use crate::base::encoding::EncodingError;
use crate::base::text::quote;
use crate::model::Release;
use crate::rules::{Level, Rule, UnknownRule};
use crate::saml::{CertificateError, MetadataError};
use crate::store::DatabaseUrlError;

#[derive(Debug, thiserror::Error)]
pub enum ConfigError {
    /// A setting has an invalid value. `setting` is spelled as the user wrote it.
    #[error("{setting}: {cause}")]
    Setting { setting: String, cause: SettingError },
    #[error("{name}: {cause}")]
    File { name: String, cause: FileError },
    /// The file that a setting points to is unreadable or invalid. `name` is the file's name.
    #[error("{setting}: {name} {cause}")]
    Content { setting: String, name: String, cause: SettingError },
    #[error("--{0} needs --saml-idp-metadata, or --saml-sso-url with --saml-certificate")]
    NeedsProvider(&'static str),
    #[error("the identity provider's metadata has no {0}; give one with --{1}")]
    MetadataLacks(&'static str, &'static str),
    #[error(transparent)]
    Override(#[from] OverrideError),
    #[error("--{0} is required")]
    Missing(&'static str),
    #[error("--{0} needs --{1}")]
    Needs(&'static str, &'static str),
    #[error("--{0} and --{1} must be given together")]
    Together(&'static str, &'static str),
}

#[derive(Debug, thiserror::Error)]
pub enum SettingError {
    #[error("the value is empty")]
    Empty,
    #[error("is not valid UTF-8")]
    NotUtf8,
    #[error("cannot be used together with {0}")]
    Excludes(&'static str),
    #[error("expected an address and a port, such as 127.0.0.1:8080")]
    Address,
    #[error("expected a URL such as https://scim.example.com, without credentials or a query")]
    Url,
    #[error("{} is not a release that ghes-scim knows; expected one from {}{}", quote(.0), Release::known(), if .0 == "3.2" { ". In JSON, 3.20 needs quotes" } else { "" })]
    Release(String),
    #[error("a shortcode must have 3 to 8 ASCII letters or digits")]
    Shortcode,
    #[error("needs the enterprise's slug too, in {0}")]
    NeedsSlug(&'static str),
    #[error("a slug may contain only ASCII letters, digits, hyphens and underscores")]
    Slug,
    #[error("{} is not a valid login; a login may contain only ASCII letters, digits and hyphens", quote(.0))]
    Login(String),
    #[error("expected a whole number from {min} to {max}")]
    Number { min: u32, max: u32 },
    #[error("{} is not one of {}", quote(.given), .choices.join(", "))]
    Choice { given: String, choices: Vec<&'static str> },
    #[error("a token must be one or more printable ASCII characters")]
    Token,
    #[error("the last = must be followed by scopes, as in TOKEN=scim:enterprise,read:org")]
    Scopes,
    #[error("a token is given twice; list its scopes together")]
    RepeatedToken,
    #[error("{} is also set to {}", .0.name(), .1.name())]
    TwoLevels(Rule, Level),
    #[error("expected the identity provider's sign-on URL, such as https://idp.example.com/sso")]
    SignOnUrl,
    #[error("cannot be read: {0}")]
    File(std::io::Error),
    #[error("is a certificate, and not metadata; give it to --saml-certificate")]
    CertificateAsMetadata,
    #[error(transparent)]
    Encoding(#[from] EncodingError),
    #[error(transparent)]
    Certificate(#[from] CertificateError),
    #[error(transparent)]
    Metadata(#[from] MetadataError),
    #[error(transparent)]
    Rule(#[from] UnknownRule),
    #[error(transparent)]
    Database(#[from] DatabaseUrlError),
}
