//! Flags, environment variables and the configuration file, combined into one validated [`Config`].

mod error;
mod file;
mod flags;
mod named_files;
mod overrides;
mod saml;
mod sandbox;
mod server;
pub mod settings;
mod sources;
mod token;
mod values;

pub use error::{ConfigError, SettingError};
pub use flags::Flags;
pub use named_files::NamedFile;
pub use saml::SamlSettings;
pub use sandbox::SandboxSettings;
pub use server::{Config, SandboxLimits, SeedSource, Tls};
pub use token::{ADMIN_SCOPE, Token, TokenKind};
pub use values::{GRAPHQL_PATH, REST_ROOT, SCIM_ROOT, base_url, reachable};
