//! Whether a server's certificate is trusted, and why not.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::DateTime;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use tokio_rustls::rustls::crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

use super::certificates::{self, CertificateFileError};
use crate::base::text::quote_some;
use crate::base::x509;

/// Returns ring as the crypto provider. sqlx uses it too, so the binary holds only one TLS backend.
#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, which a test server can do without"
)]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

/// The set of certificates that a client accepts from a server.
#[derive(Clone, Debug)]
pub struct Trust(Arc<CertificateVerifier>);

#[derive(Debug)]
struct CertificateVerifier {
    /// Each of these is trusted as an issuer, and also as a server's own certificate.
    certificates: Vec<CertificateDer<'static>>,
    /// The issuers, or `None` if every certificate is accepted.
    roots: Option<RootCertStore>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Trust {
    /// Trusts the certificates in `file` for requests to `origin`. Without a file it trusts
    /// `SSL_CERT_FILE`, or else the system's trust store and the public certificate authorities.
    pub fn load(file: Option<&Path>, origin: &str) -> Result<Self, CertificateFileError> {
        let mut roots = RootCertStore::empty();
        let variable =
            std::env::var_os("SSL_CERT_FILE").filter(|it| !it.is_empty()).map(PathBuf::from);
        let certificates = match (file, variable) {
            _ if !origin.starts_with("https:") => Vec::new(),
            (Some(file), _) => certificates::read(file)?,
            (None, Some(file)) => [certificates::read(&file)?, certificates::of_system()].concat(),
            (None, None) => {
                // A container may have no trust store.
                roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
                certificates::of_system()
            }
        };
        roots.add_parsable_certificates(certificates.iter().cloned());
        Ok(Self::new(certificates, Some(roots)))
    }

    /// Accepts every certificate. Use it only for a request that holds no secret.
    pub fn anything() -> Self {
        Self::new(Vec::new(), None)
    }

    fn new(certificates: Vec<CertificateDer<'static>>, roots: Option<RootCertStore>) -> Self {
        let algorithms = provider().signature_verification_algorithms;
        Self(Arc::new(CertificateVerifier { certificates, roots, algorithms }))
    }

    pub(super) fn client_config(&self) -> Result<ClientConfig, Error> {
        let builder = ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?;
        Ok(builder
            .dangerous()
            .with_custom_certificate_verifier(self.0.clone())
            .with_no_client_auth())
    }
}

impl ServerCertVerifier for CertificateVerifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let parsed = ParsedCertificate::try_from(certificate)?;
        let is_listed = self.certificates.iter().any(|trusted| trusted[..] == certificate[..]);
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            roots,
            intermediates,
            now,
            self.algorithms.all,
        ) {
            // A certificate that is trusted as it is needs no issuer. Its dates have been checked,
            // because that comes before the search for one.
            Err(Error::InvalidCertificate(cause)) if is_listed && is_about_issuer(&cause) => {}
            outcome => outcome?,
        }
        match verify_server_name(&parsed, name) {
            // `openssl req -x509` gives a certificate only a common name, which curl accepts.
            Err(Error::InvalidCertificate(CertificateError::NotValidForNameContext {
                expected,
                presented,
            })) if is_listed && presented.is_empty() => {
                let presented = Vec::from_iter(x509::common_name(certificate));
                if !presented.iter().any(|pattern| matches_host(pattern, &name.to_str())) {
                    return Err(
                        CertificateError::NotValidForNameContext { expected, presented }.into()
                    );
                }
            }
            outcome => outcome?,
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// Returns true if the only fault of a certificate is that no trusted issuer vouches for it.
fn is_about_issuer(cause: &CertificateError) -> bool {
    match cause {
        // An issuer with the right name and another key gives a bad signature.
        CertificateError::UnknownIssuer | CertificateError::BadSignature => true,
        // rustls has no variant for a server that presents a certificate with CA:TRUE.
        other => other.to_string().contains("CaUsedAsEndEntity"),
    }
}

/// Matches a host with a name whose first label may be `*`.
fn matches_host(pattern: &str, host: &str) -> bool {
    let is_address = host.parse::<std::net::IpAddr>().is_ok();
    match (pattern.strip_prefix("*."), host.split_once('.')) {
        (Some(domain), Some((_, rest))) if !is_address => domain.eq_ignore_ascii_case(rest),
        _ => pattern.eq_ignore_ascii_case(host),
    }
}

/// Says what went wrong in a TLS handshake and what to do, or returns `None` for any other error.
pub fn explain_tls_error(error: &ureq::Error) -> Option<String> {
    let ureq::Error::Io(error) = error else { return None };
    let cause = match error.get_ref()?.downcast_ref::<Error>()? {
        Error::InvalidCertificate(cause) => cause,
        Error::InvalidMessage(_) => {
            return Some("the server does not speak TLS on that port; try http://".into());
        }
        other => return Some(format!("the TLS handshake failed: {other}")),
    };
    let day = |time: &UnixTime| {
        let seconds = time.as_secs().try_into().unwrap_or(i64::MAX);
        DateTime::from_timestamp(seconds, 0).unwrap_or_default().to_utc().date_naive()
    };
    let problem = match cause {
        CertificateError::ExpiredContext { not_after, .. } => {
            format!("expired on {}; renew it, or check this machine's clock", day(not_after))
        }
        CertificateError::Expired => "expires before it becomes valid; issue it again".into(),
        CertificateError::NotValidYetContext { not_before, .. } => {
            format!("is not valid until {}; check this machine's clock", day(not_before))
        }
        CertificateError::NotValidForNameContext { presented, .. } if presented.is_empty() => {
            "names no host in a subjectAltName; issue it again with one, or give this exact \
             certificate to --ca-cert"
                .into()
        }
        CertificateError::NotValidForNameContext { expected, presented } => {
            // rustls writes each name as `DnsName("…")` or `IpAddress(…)`.
            let bare = |name: &String| {
                let inside = name.split_once('(').map_or(name.as_str(), |(_, inside)| inside);
                inside.trim_matches(['"', ')']).to_owned()
            };
            let names = quote_some(presented.iter().map(bare));
            let host = expected.to_str();
            format!(
                "is for {names}, and not for the host name {host}; use one of its names in --url"
            )
        }
        cause if is_about_issuer(cause) => {
            "is not trusted; give it or its issuer to --ca-cert, or \
             add the issuer to the system's trust store"
                .into()
        }
        cause if cause.to_string().contains("UnsupportedCertVersion") => {
            "is X.509 version 1, which cannot be used; issue it again as version 3".into()
        }
        other => format!("cannot be used: {other}"),
    };
    Some(format!("the server's certificate {problem}"))
}
