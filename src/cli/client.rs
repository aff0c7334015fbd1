//! The HTTP client for a running server's control API.

use std::time::Duration;

use axum::http::{Response, StatusCode};
use serde_json::Value;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::{Agent, Body};

use crate::config::{self, Config, SettingError};
use crate::net::{self, Trust};

const TIMEOUT: Duration = Duration::from_secs(4);
/// The server may have to read a whole directory before it answers.
const POST_TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("--url: {0}")]
    Url(SettingError),
    #[error("cannot reach {url}: {cause}")]
    Unreachable { url: String, cause: String },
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
        None => Ok(config.server_origin()),
    }
}

/// Fetches `/_emulator/{endpoint}`, and returns its JSON body.
pub fn get(
    origin: &str,
    endpoint: &str,
    token: Option<&str>,
    trust: Trust,
) -> Result<Value, ClientError> {
    let url = format!("{origin}/_emulator/{endpoint}");
    let mut request = agent(trust, TIMEOUT).get(&url);
    if let Some(token) = token {
        request = request.header("Authorization", format!("Bearer {token}"));
    }
    read(url, request.call())
}

/// Posts JSON to `/_emulator/{endpoint}`, and returns the JSON of the reply.
pub fn post(
    origin: &str,
    endpoint: &str,
    token: &str,
    trust: Trust,
    body: &[u8],
) -> Result<Value, ClientError> {
    let url = format!("{origin}/_emulator/{endpoint}");
    let request = agent(trust, POST_TIMEOUT).post(&url).content_type("application/json");
    read(url, request.header("Authorization", format!("Bearer {token}")).send(body))
}

fn agent(trust: Trust, timeout: Duration) -> Agent {
    let config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .timeout_global(Some(timeout));
    Agent::with_parts(config.build(), net::connector(trust), DefaultResolver::default())
}

fn read(url: String, sent: Result<Response<Body>, ureq::Error>) -> Result<Value, ClientError> {
    let mut response = sent.map_err(|error| ClientError::Unreachable {
        url: url.clone(),
        cause: net::explain_tls_error(&error).unwrap_or_else(|| error.to_string()),
    })?;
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
