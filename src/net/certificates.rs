//! X.509 certificates from files and from the system's trust store.

use std::io;
use std::path::{Path, PathBuf};

use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;

use crate::base::{encoding, x509};

#[derive(Debug, thiserror::Error)]
pub enum CertificateFileError {
    #[error("cannot read {0}: {1}")]
    Read(PathBuf, io::Error),
    #[error("{0} holds no PEM certificate, and is not a DER certificate either")]
    NoCertificate(PathBuf),
}

/// Reads the certificates in a file, which must have at least one. The content tells PEM from DER,
/// because a `.cer` or `.crt` file may be either.
pub fn read(path: &Path) -> Result<Vec<CertificateDer<'static>>, CertificateFileError> {
    let bytes =
        std::fs::read(path).map_err(|error| CertificateFileError::Read(path.into(), error))?;
    if x509::subject(&bytes).is_ok() {
        return Ok(vec![bytes.into()]);
    }
    // The text between the blocks may be in any encoding.
    let text = encoding::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
    let lines: Vec<&str> = text.split(['\r', '\n']).map(str::trim).collect();
    let chain: Result<Vec<_>, _> =
        CertificateDer::pem_slice_iter(lines.join("\n").as_bytes()).collect();
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    chain.ok_or_else(|| CertificateFileError::NoCertificate(path.into()))
}

/// Returns the system's trusted certificates. `SSL_CERT_FILE` and `SSL_CERT_DIR` replace them, as
/// they do for OpenSSL.
pub fn of_system() -> Vec<CertificateDer<'static>> {
    rustls_native_certs::load_native_certs().certs
}
