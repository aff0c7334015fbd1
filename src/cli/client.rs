//! Asking a running server, for `report` and `healthcheck`.

use std::path::Path;
use std::time::Duration;

use serde_json::Value;
use ureq::tls::{Certificate, RootCerts, TlsConfig, TlsConfigBuilder};

use crate::config::{self, Config, Tls};
use crate::http;

const TIMEOUT: Duration = Duration::from_secs(4);

pub fn check_health(config: &Config, url: Option<&str>) -> Result<(), String> {
    // No secret is sent, and a given certificate seldom names the loopback address.
    let ask =
        |origin: &str| get(origin, "health", None, TlsConfig::builder().disable_verification(true));
    let origin = origin(config, url)?;
    // In a container, TLS may have been turned on by a flag that this process cannot see.
    let answer = ask(&origin).or_else(|cause| match origin.strip_prefix("http:") {
        Some(rest) if url.is_none() => ask(&format!("https:{rest}")).map_err(|_| cause),
        _ => Err(cause),
    });
    answer.map(drop)
}

pub fn findings(
    config: &Config,
    url: Option<&str>,
    ca_cert: Option<&str>,
) -> Result<Value, String> {
    let token = config.tokens.iter().find(|token| token.is_admin());
    let token = token.ok_or(
        "report needs a token with the scope admin:enterprise, by --token or GHES_SCIM_TOKEN",
    )?;
    let from_environment = std::env::var_os("SSL_CERT_FILE");
    let trusted = match (ca_cert, &config.tls) {
        (Some(path), _) => Some(Path::new(path)),
        (None, Some(Tls::SelfSigned { certificate, .. })) => Some(certificate.as_path()),
        _ => from_environment.as_deref().map(Path::new),
    };
    let origin = origin(config, url)?;
    let mut tls = TlsConfig::builder();
    if let Some(path) = trusted.filter(|_| origin.starts_with("https:")) {
        let chain = http::tls::certificates(path)?;
        tls = tls.root_certs(RootCerts::from(
            chain.iter().map(|der| Certificate::from_der(der).to_owned()),
        ));
    }
    get(&origin, "findings", Some(token.secret()), tls)
}

fn origin(config: &Config, url: Option<&str>) -> Result<String, String> {
    match url {
        Some(url) => config::base_url(url).map_err(|cause| format!("--url: {cause}")),
        None => Ok(format!("{}://{}", config.scheme(), config::reachable(config.listen))),
    }
}

fn get(
    origin: &str,
    endpoint: &str,
    token: Option<&str>,
    tls: TlsConfigBuilder,
) -> Result<Value, String> {
    let agent = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .timeout_global(Some(TIMEOUT))
        .tls_config(tls.unversioned_rustls_crypto_provider(http::tls::provider()).build())
        .build()
        .new_agent();
    let url = format!("{origin}/_emulator/{endpoint}");
    let request = token.iter().fold(agent.get(&url), |request, token| {
        request.header("Authorization", format!("Bearer {token}"))
    });
    let mut response = request.call().map_err(|error| format!("cannot reach {url}: {error}"))?;
    let body = response
        .body_mut()
        .read_to_vec()
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
    match (response.status(), body) {
        (status, Some(body)) if status.is_success() => Ok(body),
        (status, body) => {
            let message = body.as_ref().and_then(|body| body["message"].as_str());
            Err(format!(
                "{url} answered {status}: {}",
                message.unwrap_or("is it a ghes-scim server?")
            ))
        }
    }
}
