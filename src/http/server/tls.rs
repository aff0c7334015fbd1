//! The TLS certificate, either loaded or generated and self-signed.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rcgen::{CertificateParams, DnType, ExtendedKeyUsagePurpose, KeyPair};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{PrivateKeyDer, ServerName};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{self, ServerConfig};

use crate::base::encoding::{self, EncodingError};
use crate::base::text::quote;
use crate::config::Tls;
use crate::net::certificates::{self, CertificateFileError};
use crate::net::provider;

const LOCAL_NAMES: [&str; 3] = ["localhost", "127.0.0.1", "::1"];

#[derive(Debug, thiserror::Error)]
pub enum TlsError {
    #[error("cannot read {0}: {1}")]
    Read(PathBuf, io::Error),
    #[error("cannot write {0}: {1}")]
    Write(PathBuf, io::Error),
    #[error("{0} {1}")]
    Encoding(PathBuf, EncodingError),
    #[error("{0} holds no unencrypted PEM private key")]
    NoKey(PathBuf),
    #[error(transparent)]
    Certificate(#[from] CertificateFileError),
    #[error("cannot use {certificate} with {key}: {cause}")]
    Unusable { certificate: PathBuf, key: PathBuf, cause: Box<rustls::Error> },
    #[error("--tls-name: {} is not a host name or address", quote(.0))]
    Name(String),
    #[error(
        "{certificate} exists but {key} does not; remove the certificate file to get a new one"
    )]
    KeyIsGone { certificate: PathBuf, key: PathBuf },
    #[error("cannot make a certificate: {0}")]
    Generate(#[from] rcgen::Error),
}

pub fn acceptor(tls: &Tls) -> Result<TlsAcceptor, TlsError> {
    let (certificate, key) = match tls {
        Tls::Files { certificate, key } => (certificate, key.clone()),
        Tls::SelfSigned { certificate, names } => {
            (certificate, keep_self_signed(certificate, names)?)
        }
    };
    let private_key = PrivateKeyDer::from_pem_slice(read(&key)?.as_bytes())
        .map_err(|_| TlsError::NoKey(key.clone()))?;
    let chain = certificates::read(certificate)?;
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, private_key))
        .map_err(|cause| TlsError::Unusable {
            certificate: certificate.clone(),
            key,
            cause: cause.into(),
        })?;
    Ok(Arc::new(config).into())
}

fn read(path: &Path) -> Result<String, TlsError> {
    let bytes = fs::read(path).map_err(|error| TlsError::Read(path.into(), error))?;
    Ok(encoding::decode(&bytes)
        .map_err(|cause| TlsError::Encoding(path.into(), cause))?
        .into_owned())
}

/// Makes sure that `path` holds a self-signed certificate, and returns the path of its key. Clients
/// may already trust an existing certificate, so it is replaced only if it lacks one of the names.
fn keep_self_signed(path: &Path, extra_names: &[String]) -> Result<PathBuf, TlsError> {
    let key_path = path.with_added_extension("key");
    let names: Vec<String> =
        LOCAL_NAMES.into_iter().map(Into::into).chain(extra_names.iter().cloned()).collect();
    let parse = |name: &String| {
        ServerName::try_from(name.clone()).map_err(|_| TlsError::Name(name.clone()))
    };
    let server_names: Vec<_> = names.iter().map(parse).collect::<Result<_, _>>()?;
    let _lock = lock_folder(path);
    if fs::metadata(path).is_ok_and(|file| file.len() > 0) {
        if !key_path.exists() {
            return Err(TlsError::KeyIsGone { certificate: path.into(), key: key_path });
        }
        let covers_all = |certificate: ParsedCertificate| {
            server_names
                .iter()
                .all(|name| rustls::client::verify_server_name(&certificate, name).is_ok())
        };
        if certificates::read(path)?
            .first()
            .is_some_and(|der| ParsedCertificate::try_from(der).is_ok_and(covers_all))
        {
            return Ok(key_path);
        }
        tracing::warn!(
            "replacing {}, which does not cover every host name; clients must trust the new certificate",
            path.display()
        );
    }
    let (certificate, key) = generate(names)?;
    write(&key_path, &key, 0o600)?;
    write(path, &certificate, 0o644)?;
    Ok(key_path)
}

/// Servers that start at once, as for parallel tests, must not each make a certificate of their own.
/// Where a folder cannot be locked, one server still works.
fn lock_folder(file: &Path) -> Option<fs::File> {
    let folder = fs::File::open(std::path::absolute(file).ok()?.parent()?).ok()?;
    folder.lock().ok().map(|()| folder)
}

fn generate(names: Vec<String>) -> Result<(String, String), rcgen::Error> {
    let key = KeyPair::generate()?;
    let mut parameters = CertificateParams::new(names)?;
    parameters.distinguished_name.push(DnType::CommonName, "ghes-scim");
    parameters.extended_key_usages.push(ExtendedKeyUsagePurpose::ServerAuth);
    Ok((parameters.self_signed(&key)?.pem(), key.serialize_pem()))
}

fn write(
    path: &Path,
    pem: &str,
    #[cfg_attr(not(unix), expect(unused_variables))] mode: u32,
) -> Result<(), TlsError> {
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    let file = options.write(true).create(true).truncate(true).open(path);
    file.and_then(|mut file| file.write_all(pem.as_bytes()))
        .map_err(|error| TlsError::Write(path.into(), error))
}
