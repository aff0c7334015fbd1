//! The HTTP client with which commands call a running server's control API.

use std::path::PathBuf;
use std::time::Duration;

use axum::http::StatusCode;
use serde_json::Value;
use ureq::tls::{Certificate, RootCerts, TlsConfig, TlsConfigBuilder};

use crate::config::{self, Config, SettingError};
use crate::http;
use crate::http::server::tls::TlsError;

const TIMEOUT: Duration = Duration::from_secs(4);

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("--url: {0}")]
    Url(SettingError),
    #[error("cannot reach {url}: {cause}")]
    Unreachable { url: String, cause: Box<ureq::Error> },
    #[error("{url} answered {status}: {message}")]
    Refused { url: String, status: StatusCode, message: String },
}

/// Returns the server's origin, from the value of `--url` or else from the server's own settings.
///
/// That flag is a string and not a URL, because clap would print an invalid value, including any
/// password in it.
pub fn origin(url: Option<&str>, config: &Config) -> Result<String, ClientError> {
    match url {
        Some(url) => config::base_url(url).map_err(ClientError::Url),
        None => Ok(format!("{}://{}", config.scheme(), config::reachable(config.listen))),
    }
}

/// Returns a TLS configuration that trusts `certificate`. Without one it trusts `SSL_CERT_FILE`, or
/// else the public certificate authorities.
pub fn tls_config_trusting(
    certificate: Option<PathBuf>,
    origin: &str,
) -> Result<TlsConfigBuilder, TlsError> {
    let path = certificate.or_else(|| std::env::var_os("SSL_CERT_FILE").map(PathBuf::from));
    let Some(path) = path.filter(|_| origin.starts_with("https:")) else {
        return Ok(TlsConfig::builder());
    };
    let chain = http::server::tls::certificates(&path)?;
    Ok(TlsConfig::builder()
        .root_certs(RootCerts::from(chain.iter().map(|der| Certificate::from_der(der).to_owned()))))
}

/// Fetches `/_emulator/{endpoint}`, and returns its JSON body.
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
    let mut request = agent.get(&url);
    if let Some(token) = token {
        request = request.header("Authorization", format!("Bearer {token}"));
    }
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
