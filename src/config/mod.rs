//! Flags, variables and the file become one validated value.

mod error;
mod file;
mod flags;
mod overrides;
mod saml;
mod sandbox;
mod server;
pub mod settings;
mod sources;
mod token;
mod values;
mod written;

pub use error::{ConfigError, Invalid};
pub use flags::Flags;
pub use saml::SamlSettings;
pub use sandbox::SandboxSettings;
pub use server::{Config, SandboxLimits, SeedSource, Tls};
pub use token::{ADMIN_SCOPE, Token};
pub use values::{SCIM_ROOT, base_url, reachable};
