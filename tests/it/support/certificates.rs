//! Certificates for tests of TLS, in a folder that Postgres may read too.

use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, Issuer, KeyPair};
use tempfile::TempDir;

use super::Launch;
use super::postgres::unprivileged_directory;

pub struct Certificates(TempDir);

/// A `Made` is a certificate and its key. Each field but the last is a path.
pub struct Made {
    pub pem: String,
    pub der: String,
    pub key: String,
    issuer: Issuer<'static, KeyPair>,
}

impl Certificates {
    pub fn new() -> Self {
        Self(unprivileged_directory())
    }

    /// Makes a certificate for `names`, which is self-signed if it has no `issuer`.
    pub fn make(
        &self,
        file: &str,
        names: &[&str],
        issuer: Option<&Made>,
        edit: impl FnOnce(&mut CertificateParams),
    ) -> Made {
        let names: Vec<String> = names.iter().map(|name| name.to_string()).collect();
        let (key, mut parameters) =
            (KeyPair::generate().unwrap(), CertificateParams::new(names).unwrap());
        parameters.distinguished_name.push(DnType::CommonName, file);
        edit(&mut parameters);
        let certificate = match issuer {
            Some(made) => parameters.signed_by(&key, &made.issuer).unwrap(),
            None => parameters.self_signed(&key).unwrap(),
        };
        Made {
            pem: self.write(&format!("{file}.pem"), certificate.pem().as_bytes()),
            der: self.write(&format!("{file}.cer"), certificate.der()),
            key: self.write(&format!("{file}.key"), key.serialize_pem().as_bytes()),
            issuer: Issuer::new(parameters, key),
        }
    }

    fn write(&self, name: &str, content: &[u8]) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, content).unwrap();
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600)).unwrap();
        chown(&path, Some(self.0.path().metadata().unwrap().uid()), None).unwrap();
        path.display().to_string()
    }
}

pub fn as_authority(parameters: &mut CertificateParams) {
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
}

impl Made {
    pub fn served_by(&self, launch: Launch) -> Launch {
        launch.args(&["--tls-cert", &self.pem, "--tls-key", &self.key])
    }

    /// Returns a new folder that has only this certificate, for `SSL_CERT_DIR`.
    pub fn trust_store(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        std::fs::copy(&self.pem, folder.path().join("00000000.0")).unwrap();
        folder
    }
}
