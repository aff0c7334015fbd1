//! SAML 2.0, as far as a service provider speaks it. No I/O.

mod assertion;
pub mod binding;
mod certificate;
mod check;
mod checks;
mod provider;
mod response;
mod service;
mod signature;
mod xml;

pub use assertion::Assertion;
pub use certificate::{Certificate, CertificateError};
pub use check::Check;
pub use checks::{Context, Delivery};
pub use provider::{Metadata, MetadataError, Provider};
pub use response::{Response, Unreadable};
pub use service::{RequestKey, Service};
pub use xml::decode;
