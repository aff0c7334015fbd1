//! An identity provider's certificate. As on GHES, only its key is used, and its expiry and issuer
//! are ignored.

use ring::digest::{SHA256, digest};

use super::binding::base64;
use crate::base::x509;

const RSA: [u64; 7] = [1, 2, 840, 113549, 1, 1, 1];
const PEM_BEGIN: &str = "-----BEGIN CERTIFICATE-----";

#[derive(Clone, PartialEq, Eq)]
pub struct Certificate {
    /// The public key, which for RSA is in PKCS #1 format.
    pub(super) key: Vec<u8>,
    /// GHES verifies no other kind of key.
    pub is_rsa: bool,
    pub fingerprint: String,
}

/// An error in a certificate. No message quotes the input, which could be a private key.
#[derive(Debug, thiserror::Error)]
pub enum CertificateError {
    #[error("holds no certificate in PEM, DER or base64")]
    Missing,
    #[error("holds a private key; give the identity provider's certificate")]
    PrivateKey,
    #[error("holds a certificate that is damaged or cut short")]
    Damaged,
    #[error("holds a certificate whose key is not RSA, the only kind that GHES verifies")]
    NotRsa,
}

impl Certificate {
    pub fn from_der(der: &[u8]) -> Result<Self, CertificateError> {
        let (algorithm, key) = x509::public_key(der).map_err(|_| CertificateError::Damaged)?;
        Ok(Self { key, is_rsa: algorithm == RSA, fingerprint: fingerprint(der) })
    }

    pub fn from_base64(text: &str) -> Result<Self, CertificateError> {
        Self::from_der(&base64(text).ok_or(CertificateError::Damaged)?)
    }

    /// Parses every PEM certificate in `text`, or a single certificate in bare base64.
    pub fn all_in(text: &str) -> Result<Vec<Self>, CertificateError> {
        // An environment variable often has its line breaks written as escapes.
        let text = text.replace("\\n", "\n").replace("\\r", "");
        if text.contains(PEM_BEGIN) {
            let blocks = text.split(PEM_BEGIN).skip(1);
            let read = |block: &str| Self::from_base64(block.split('-').next().unwrap_or_default());
            return blocks.map(read).collect();
        }
        if Self::is_bare(&text) {
            Ok(vec![Self::from_base64(&text)?])
        } else if text.contains("PRIVATE KEY") {
            Err(CertificateError::PrivateKey)
        } else {
            Err(CertificateError::Missing)
        }
    }

    /// Returns true if `text` looks like a certificate's base64 without the PEM header and footer.
    pub fn is_bare(text: &str) -> bool {
        text.trim_start().starts_with("MII") && text.len() > u8::MAX.into()
    }
}

/// Returns the SHA-256 fingerprint, as `openssl x509 -fingerprint -sha256` prints it.
pub fn fingerprint(der: &[u8]) -> String {
    let hash = digest(&SHA256, der);
    hash.as_ref().iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
}
