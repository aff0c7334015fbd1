//! The parts of SAML 2.0 that a service provider needs. Nothing here does I/O.

mod assertion;
pub mod binding;
mod certificate;
mod check;
mod normalize;
mod profile;
mod provider;
mod response;
mod service;
mod signature;
mod validate;
mod xml;

pub use assertion::Assertion;
pub use certificate::{Certificate, CertificateError};
pub use check::Check;
pub use provider::{IdentityProvider, Metadata, MetadataError};
pub use response::{ResponseError, SamlResponse};
pub use service::{RequestKey, ServiceProvider};
pub use signature::{digest_methods, signature_methods};
pub use validate::{Delivery, ValidationContext};
pub use xml::decode;
