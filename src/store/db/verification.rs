//! This module makes sqlx verify a Postgres server's certificate whenever libpq would. On its own,
//! sqlx verifies only in the two `verify-` modes, and knows nothing of `sslrootcert=system`.

use std::path::{Path, PathBuf};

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
        "sslrootcert=system needs sslmode=verify-full, since anybody can get a certificate from a public authority"
    )]
    WeakModeWithSystem,
    #[error(
        "sslmode=verify-ca needs sslrootcert=FILE, with the certificate of the server's issuer"
    )]
    NoRootCertificate,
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
    let parameter = |names: &[&str]| {
        let pairs = url.query_pairs().filter(|(name, _)| names.contains(&name.as_ref()));
        pairs.last().map(|(_, value)| value.into_owned())
    };
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    let ignored = IGNORED_VARIABLES.into_iter().filter(|name| variable(name).is_some());
    warnings.extend(ignored.map(|name| format!("the variable {name} is ignored")));

    // These are older ways to write sslmode=require.
    let required =
        |value: Option<String>, yes| value.filter(|it| it == yes).map(|_| "require".into());
    let mode = (parameter(&["sslmode", "ssl-mode"]))
        .or(required(parameter(&["ssl"]), "true"))
        .or(required(parameter(&["requiressl"]), "1"))
        .or(variable("PGSSLMODE"))
        .or(required(variable("PGREQUIRESSL"), "1"));
    let mode = mode.map(|it| it.parse()).transpose().map_err(|_| VerificationError::UnknownMode)?;
    let root = parameter(&["sslrootcert", "ssl-root-cert", "ssl-ca"]).or(variable("PGSSLROOTCERT"));
    let root = root.filter(|root| !root.is_empty());

    match (mode, root.as_deref()) {
        (None | Some(PgSslMode::VerifyFull), Some("system")) => Ok(trusting_system(options)),
        (Some(_), Some("system")) => Err(VerificationError::WeakModeWithSystem),
        (Some(mode @ (PgSslMode::Require | PgSslMode::VerifyCa | PgSslMode::VerifyFull)), _) => {
            let Some(root) = root.or_else(default_root_file) else {
                return match mode {
                    PgSslMode::VerifyCa => Err(VerificationError::NoRootCertificate),
                    PgSslMode::VerifyFull => Ok(trusting_system(options)),
                    _ => Ok(options.ssl_mode(mode)),
                };
            };
            let is_full = matches!(mode, PgSslMode::VerifyFull);
            let risk =
                if is_full { "" } else { ", for any host name unless sslmode is verify-full" };
            warnings.push(format!(
                "unlike libpq, the Postgres driver trusts the public certificate authorities besides sslrootcert{risk}"
            ));
            // sqlx lets the variable hold the PEM itself.
            let is_pem = root.trim_start().starts_with("-----BEGIN");
            let pem = if is_pem {
                root.into_bytes()
            } else {
                to_pem(&certificates::read(Path::new(&root))?)
            };
            let mode = if is_full { mode } else { PgSslMode::VerifyCa };
            Ok(options.ssl_mode(mode).ssl_root_cert_from_pem(pem))
        }
        (None | Some(PgSslMode::Prefer | PgSslMode::Allow), Some(_)) => {
            warnings.push(
                "sslrootcert is ignored, since sslmode lets the connection go without TLS".into(),
            );
            Ok(options)
        }
        _ => Ok(options),
    }
}

fn trusting_system(options: PgConnectOptions) -> PgConnectOptions {
    // sqlx refuses a whole list for one certificate that it cannot parse.
    let mut usable = certificates::of_system();
    usable.retain(|der| tokio_rustls::rustls::RootCertStore::empty().add(der.clone()).is_ok());
    options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(to_pem(&usable))
}

/// Returns the file that libpq reads if `sslrootcert` is not set, if it exists.
fn default_root_file() -> Option<String> {
    let path: PathBuf = std::env::home_dir()?.join(".postgresql/root.crt");
    path.exists().then(|| path.to_string_lossy().into_owned())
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
