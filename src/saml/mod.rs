//! The parts of SAML 2.0 that a service provider needs. Nothing here does I/O.

mod assertion;
pub mod binding;
mod certificate;
mod check;
mod provider;
mod response;
mod service;
mod signature;
mod validate;
mod xml;

pub use assertion::Assertion;
pub use certificate::{Certificate, CertificateError};
pub use check::Check;
pub use provider::{Metadata, MetadataError, Provider};
pub use response::{Response, Unreadable};
pub use service::{RequestKey, Service};
pub use validate::{Context, Delivery};
pub use xml::decode;
