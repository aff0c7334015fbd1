//! Asking a running server.

use std::path::PathBuf;
use std::time::Duration;

use axum::http::StatusCode;
use clap::Args;
use serde_json::Value;
use ureq::tls::{Certificate, RootCerts, TlsConfig, TlsConfigBuilder};

use crate::config::{self, Config, Invalid};
use crate::http;
use crate::http::server::tls::TlsError;

const TIMEOUT: Duration = Duration::from_secs(4);

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("--url: {0}")]
    Url(Invalid),
    #[error("cannot reach {url}: {cause}")]
    Unreachable { url: String, cause: Box<ureq::Error> },
    #[error("{url} answered {status}: {message}")]
    Refused { url: String, status: StatusCode, message: String },
}

#[derive(Args)]
pub struct Address {
    // Kept as text, since clap would repeat a bad value, and with it any password.
    /// The server [default: from the server's own settings]
    #[arg(long)]
    pub url: Option<String>,
}

impl Address {
    pub fn origin(&self, config: &Config) -> Result<String, ClientError> {
        match &self.url {
            Some(url) => config::base_url(url).map_err(ClientError::Url),
            None => Ok(format!("{}://{}", config.scheme(), config::reachable(config.listen))),
        }
    }
}

/// Trusts that certificate, or else `SSL_CERT_FILE`, or else the public authorities.
pub fn trusting(certificate: Option<PathBuf>, origin: &str) -> Result<TlsConfigBuilder, TlsError> {
    let path = certificate.or_else(|| std::env::var_os("SSL_CERT_FILE").map(PathBuf::from));
    let Some(path) = path.filter(|_| origin.starts_with("https:")) else {
        return Ok(TlsConfig::builder());
    };
    let chain = http::server::tls::certificates(&path)?;
    Ok(TlsConfig::builder()
        .root_certs(RootCerts::from(chain.iter().map(|der| Certificate::from_der(der).to_owned()))))
}

pub fn get(
    origin: &str,
    endpoint: &str,
    token: Option<&str>,
    tls: TlsConfigBuilder,
) -> Result<Value, ClientError> {
    let agent = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .timeout_global(Some(TIMEOUT))
        .tls_config(tls.unversioned_rustls_crypto_provider(http::server::tls::provider()).build())
        .build()
        .new_agent();
    let url = format!("{origin}/_emulator/{endpoint}");
    let request = token.iter().fold(agent.get(&url), |request, token| {
        request.header("Authorization", format!("Bearer {token}"))
    });
    let mut response = request
        .call()
        .map_err(|cause| ClientError::Unreachable { url: url.clone(), cause: cause.into() })?;
    let body = response
        .body_mut()
        .read_to_vec()
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
    match (response.status(), body) {
        (status, Some(body)) if status.is_success() => Ok(body),
        (status, body) => {
            let message = body.as_ref().and_then(|body| body["message"].as_str());
            let message = message.unwrap_or("is it a ghes-scim server?").to_owned();
            Err(ClientError::Refused { url, status, message })
        }
    }
}
