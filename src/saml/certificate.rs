//! Parses an identity provider's certificate. As on GHES, only its key is used, and its expiry and
//! issuer are ignored.

use ring::digest::{SHA256, digest};
use yasna::{ASN1Result, BERReaderSeq, Tag};

use super::binding::base64;

const RSA: [u64; 7] = [1, 2, 840, 113549, 1, 1, 1];
const PEM_BEGIN: &str = "-----BEGIN CERTIFICATE-----";

#[derive(Clone, PartialEq, Eq)]
pub struct Certificate {
    /// The RSA public key, in PKCS #1 format.
    pub(super) key: Vec<u8>,
    pub(super) fingerprint: String,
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
        let (algorithm, key) = public_key(der).map_err(|_| CertificateError::Damaged)?;
        if algorithm != RSA {
            return Err(CertificateError::NotRsa);
        }
        Ok(Self { key, fingerprint: fingerprint(der) })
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

/// Extracts the algorithm's OID and the public key from an X.509 certificate. The version field is
/// optional, because version 1 certificates lack it.
fn public_key(der: &[u8]) -> ASN1Result<(Vec<u64>, Vec<u8>)> {
    let skip_rest = |fields: &mut BERReaderSeq| {
        while fields.read_optional(|field| field.read_der())?.is_some() {}
        Ok(())
    };
    let read_key = |fields: &mut BERReaderSeq| {
        let algorithm = fields.next().read_sequence(|fields| {
            let algorithm = fields.next().read_oid()?;
            skip_rest(fields).map(|()| algorithm.components().clone())
        })?;
        Ok((algorithm, fields.next().read_bitvec_bytes()?.0))
    };
    let read_signed_part = |fields: &mut BERReaderSeq| {
        fields.read_optional(|version| version.read_tagged(Tag::context(0), |it| it.read_der()))?;
        for _ in ["serial number", "algorithm", "issuer", "validity", "subject"] {
            fields.next().read_der()?;
        }
        let key = fields.next().read_sequence(read_key)?;
        skip_rest(fields).map(|()| key)
    };
    yasna::parse_ber(der, |certificate| {
        certificate.read_sequence(|fields| {
            let key = fields.next().read_sequence(read_signed_part)?;
            skip_rest(fields).map(|()| key)
        })
    })
}
