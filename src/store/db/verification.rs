//! Verification of a Postgres server's certificate, in the modes in which libpq verifies it. On its
//! own, sqlx verifies only in the two `verify-` modes, and knows nothing of `sslrootcert=system`.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio_rustls::rustls::pki_types::CertificateDer;
use url::Url;

use crate::net::certificates::{self, CertificateFileError};

/// libpq reads these variables to make a connection safer, and sqlx does not.
const IGNORED_VARIABLES: [&str; 8] = [
    "PGCHANNELBINDING",
    "PGGSSENCMODE",
    "PGREQUIREAUTH",
    "PGREQUIREPEER",
    "PGSERVICE",
    "PGSSLCRL",
    "PGSSLCRLDIR",
    "PGSSLMINPROTOCOLVERSION",
];

#[derive(Debug, thiserror::Error)]
pub enum VerificationError {
    #[error("PGSSLMODE is not one of disable, allow, prefer, require, verify-ca and verify-full")]
    UnknownMode,
    #[error(
        "sslrootcert=system needs sslmode=verify-full, because anybody can get a certificate from a public authority"
    )]
    WeakModeWithSystem,
    #[error(
        "sslmode=verify-ca needs sslrootcert=FILE, with the certificate of the server's issuer"
    )]
    NoRootCertificate,
    #[error(
        "libpq would check the revocation list {0}, and the Postgres driver cannot; remove the list to connect without that check"
    )]
    RevocationList(String),
    #[error("sslrootcert: {0}")]
    RootCertificate(#[from] CertificateFileError),
}

/// Sets the mode and the root certificates as libpq would. `warnings` gets a sentence for each
/// protection that libpq would give and that we cannot.
pub fn apply(
    url: &Url,
    options: PgConnectOptions,
    warnings: &mut Vec<String>,
) -> Result<PgConnectOptions, VerificationError> {
    let ignored = IGNORED_VARIABLES.into_iter().filter(|name| variable(name).is_some());
    warnings.extend(ignored.map(|name| format!("the variable {name} is ignored")));

    let root = parameter(url, &["sslrootcert", "ssl-root-cert", "ssl-ca"])
        .or(variable("PGSSLROOTCERT"))
        .filter(|root| !root.is_empty())
        .or_else(|| default_file("root.crt"));
    let (mode, roots) = match (mode(url)?, root.as_deref()) {
        (None | Some(PgSslMode::VerifyFull), Some("system"))
        | (Some(PgSslMode::VerifyFull), None) => (PgSslMode::VerifyFull, system_roots()),
        (Some(_), Some("system")) => return Err(VerificationError::WeakModeWithSystem),
        (Some(PgSslMode::VerifyFull), Some(root)) => (PgSslMode::VerifyFull, read_roots(root)?),
        (Some(PgSslMode::Require | PgSslMode::VerifyCa), Some(root)) => {
            (PgSslMode::VerifyCa, read_roots(root)?)
        }
        (Some(PgSslMode::VerifyCa), None) => return Err(VerificationError::NoRootCertificate),
        (None | Some(PgSslMode::Prefer | PgSslMode::Allow), Some(_)) => {
            let warning = "the root certificate is ignored, and the server is not verified; set sslmode=verify-full";
            warnings.push(warning.into());
            return Ok(options);
        }
        (Some(mode), _) => return Ok(options.ssl_mode(mode)),
        (None, None) => return Ok(options),
    };
    if let Some(list) = revocation_list(url) {
        return Err(VerificationError::RevocationList(list));
    }
    let mut warning = String::from(
        "unlike libpq, the Postgres driver also trusts the public certificate authorities",
    );
    if let PgSslMode::VerifyCa = mode {
        warning.push_str(", for any host name; set sslmode=verify-full");
    }
    warnings.push(warning);
    Ok(options.ssl_mode(mode).ssl_root_cert_from_pem(roots))
}

/// Returns the `sslmode` of the URL or the environment, which may be written in an older way.
fn mode(url: &Url) -> Result<Option<PgSslMode>, VerificationError> {
    let required =
        |value: Option<String>, yes| value.filter(|it| it == yes).map(|_| "require".into());
    let mode = parameter(url, &["sslmode", "ssl-mode"])
        .or(required(parameter(url, &["ssl"]), "true"))
        .or(required(parameter(url, &["requiressl"]), "1"))
        .or(variable("PGSSLMODE"))
        .or(required(variable("PGREQUIRESSL"), "1"));
    mode.map(|it| it.parse()).transpose().map_err(|_| VerificationError::UnknownMode)
}

fn revocation_list(url: &Url) -> Option<String> {
    parameter(url, &["sslcrl", "sslcrldir"])
        .filter(|list| !list.is_empty())
        .or(variable("PGSSLCRL"))
        .or(variable("PGSSLCRLDIR"))
        .or_else(|| default_file("root.crl"))
}

fn parameter(url: &Url, names: &[&str]) -> Option<String> {
    let pairs = url.query_pairs().filter(|(name, _)| names.contains(&name.as_ref()));
    pairs.last().map(|(_, value)| value.into_owned())
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// Returns the path of a file that libpq reads by default, if it exists.
fn default_file(name: &str) -> Option<String> {
    let path = std::env::home_dir()?.join(".postgresql").join(name);
    path.exists().then(|| path.to_string_lossy().into_owned())
}

/// Returns the certificates of `sslrootcert` as PEM. sqlx lets the value be the PEM itself.
fn read_roots(root: &str) -> Result<Vec<u8>, CertificateFileError> {
    if root.trim_start().starts_with("-----BEGIN") {
        return Ok(root.into());
    }
    Ok(to_pem(&certificates::read(Path::new(root))?))
}

fn system_roots() -> Vec<u8> {
    // sqlx refuses a whole list for one certificate that it cannot parse.
    let mut usable = certificates::of_system();
    usable.retain(|der| tokio_rustls::rustls::RootCertStore::empty().add(der.clone()).is_ok());
    to_pem(&usable)
}

fn to_pem(certificates: &[CertificateDer]) -> Vec<u8> {
    let block = |der: &CertificateDer| {
        format!(
            "-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n",
            BASE64_STANDARD.encode(der)
        )
    };
    certificates.iter().map(block).collect::<String>().into_bytes()
}
