//! An identity provider's certificate. Only its key counts: as on GHES, not its expiry or its issuer.

use ring::digest::{SHA256, digest};
use yasna::{ASN1Result, BERReaderSeq, Tag};

use super::binding::base64;

const RSA: [u64; 7] = [1, 2, 840, 113549, 1, 1, 1];
const PEM_BEGIN: &str = "-----BEGIN CERTIFICATE-----";

#[derive(Clone, PartialEq, Eq)]
pub struct Certificate {
    /// In the form of PKCS #1.
    pub(super) key: Vec<u8>,
    pub(super) fingerprint: String,
}

/// None repeats the text, which could be a private key.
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
        match algorithm == RSA {
            true => Ok(Self { key, fingerprint: fingerprint(der) }),
            false => Err(CertificateError::NotRsa),
        }
    }

    pub fn from_base64(text: &str) -> Result<Self, CertificateError> {
        Self::from_der(&base64(text).ok_or(CertificateError::Damaged)?)
    }

    /// Every certificate in PEM, or one in bare base64.
    pub fn all_in(text: &str) -> Result<Vec<Self>, CertificateError> {
        // A variable often has its line breaks spelled out.
        let text = text.replace("\\n", "\n").replace("\\r", "");
        if text.contains(PEM_BEGIN) {
            let blocks = text.split(PEM_BEGIN).skip(1);
            let read = |block: &str| Self::from_base64(block.split('-').next().unwrap_or_default());
            return blocks.map(read).collect();
        }
        match Self::is_bare(&text) {
            true => Ok(vec![Self::from_base64(&text)?]),
            false if text.contains("PRIVATE KEY") => Err(CertificateError::PrivateKey),
            false => Err(CertificateError::Missing),
        }
    }

    /// Whether `text` looks like a certificate's base64, without PEM's lines around it.
    pub fn is_bare(text: &str) -> bool {
        text.trim_start().starts_with("MII") && text.len() > u8::MAX.into()
    }
}

/// SHA-256, as `openssl x509 -fingerprint -sha256` prints it.
pub fn fingerprint(der: &[u8]) -> String {
    let hash = digest(&SHA256, der);
    hash.as_ref().iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
}

/// The algorithm and the bits of the key. Version 1 certificates lack the first field.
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
