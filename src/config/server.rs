//! The settings of the whole server process.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Map, Value};

use super::error::{ConfigError, SettingError};
use super::flags::Flags;
use super::named_files::{self, NamedFile};
use super::overrides;
use super::saml::SamlSettings;
use super::sandbox::SandboxSettings;
use super::settings::{self, Setting};
use super::sources::{Source, Sources};
use super::token::Token;
use super::values::{
    address, at_least, base_url, between, comma_separated, limit, one_of, reachable, seconds,
    switch,
};
use crate::model::{Platform, Release};
use crate::store::DatabaseUrl;

const CONNECTION_LIMIT: u32 = 1000;

/// The upper bound for `--max-sandboxes`. Each sandbox's database takes a thread.
const SANDBOX_LIMIT: u32 = 10_000;

pub struct Config {
    pub listen: SocketAddr,
    pub database: DatabaseUrl,
    pub database_connections: Option<usize>,
    /// How many days audit events are kept. `None` keeps them forever.
    pub audit_retention: Option<u32>,
    pub tokens: Vec<Arc<Token>>,
    /// The settings of the main directory.
    pub sandbox: SandboxSettings,
    pub sandbox_limits: SandboxLimits,
    /// The server's public URL, without a trailing slash.
    pub base_url: Option<String>,
    pub request_timeout: Duration,
    pub idle_timeout: Duration,
    pub seed: Option<SeedSource>,
    pub saml: Option<SamlSettings>,
    pub tls: Option<Tls>,
    /// Whether the control API and the inspector are served.
    pub control: bool,
    pub json_logs: bool,
    pub log_level: tracing::Level,
    sources: Sources,
}

/// The most sandboxes that may exist at once, and the memory that they may use together.
#[derive(Clone, Copy)]
pub struct SandboxLimits {
    pub count: usize,
    pub bytes: usize,
}

pub enum SeedSource {
    File(PathBuf),
    Json(String),
}

pub enum Tls {
    Files { certificate: PathBuf, key: PathBuf },
    SelfSigned { certificate: PathBuf, names: Vec<String> },
}

impl Config {
    pub fn load(flags: &Flags) -> Result<Self, ConfigError> {
        Self::load_only(flags, settings::ALL)
    }

    /// Loads the flags, and takes only the `used` settings from the variables and the file. Those
    /// are often shared with a server, and a mistake in its settings should stop only the server.
    pub fn load_only(flags: &Flags, used: &[&'static Setting]) -> Result<Self, ConfigError> {
        use settings::*;
        let sources = Sources::new(flags, used)?;
        let log_levels = [
            ("error", tracing::Level::ERROR),
            ("warn", tracing::Level::WARN),
            ("info", tracing::Level::INFO),
            ("debug", tracing::Level::DEBUG),
        ];
        let sandbox = SandboxSettings::read(&sources)?;
        Ok(Self {
            listen: sources.value(LISTEN, address)?,
            database: sources.value(DATABASE, str::parse)?,
            database_connections: sources
                .optional(DATABASE_CONNECTIONS, between(1, CONNECTION_LIMIT))?
                .map(|max| max as usize),
            audit_retention: sources.value(AUDIT_RETENTION, limit)?,
            tokens: tokens(&sources, sandbox.platform())?,
            sandbox,
            sandbox_limits: SandboxLimits {
                count: sources.value(MAX_SANDBOXES, between(0, SANDBOX_LIMIT))? as usize,
                bytes: (sources.value(SANDBOX_MEMORY, at_least(1))? as usize)
                    .saturating_mul(1 << 20),
            },
            base_url: sources.optional(BASE_URL, base_url)?,
            request_timeout: sources.value(REQUEST_TIMEOUT, seconds)?,
            idle_timeout: match (sources.source(IDLE_TIMEOUT), sources.source(REQUEST_TIMEOUT)) {
                // If only the request timeout is set, it applies to idle connections too. It is the
                // older setting, and its users rely on that.
                (Source::Default, source) if source != Source::Default => {
                    sources.value(REQUEST_TIMEOUT, seconds)?
                }
                _ => sources.value(IDLE_TIMEOUT, seconds)?,
            },
            seed: if sources.prefers(SEED, SEED_JSON)? {
                sources.text(SEED)?.map(|path| SeedSource::File(path.into()))
            } else {
                sources.text(SEED_JSON)?.map(SeedSource::Json)
            },
            saml: SamlSettings::read(&sources)?,
            tls: tls(&sources)?,
            control: !sources.optional(NO_CONTROL, switch)?.unwrap_or(false),
            json_logs: sources.value(LOG_FORMAT, one_of(&[("text", false), ("json", true)]))?,
            log_level: sources.value(LOG_LEVEL, one_of(&log_levels))?,
            sources,
        })
    }

    /// Returns the settings for a new sandbox. The values in `own` override all of the server's.
    pub fn sandbox_with(&self, own: &Map<String, Value>) -> Result<SandboxSettings, ConfigError> {
        let sources = self.sources.with_request(overrides::read(own)?);
        let settings = SandboxSettings::read(&sources)?;
        settings.check_slug(&sources)?;
        Ok(settings)
    }

    /// Returns the main directory's settings as they would be with `--ghes-version`.
    pub fn sandbox_of_release(&self, release: Release) -> Result<SandboxSettings, ConfigError> {
        self.sandbox_with(&Map::from_iter([(
            settings::GHES_VERSION.name.into(),
            release.line().into(),
        )]))
    }

    /// Fails if the main directory is the cloud's and has no slug, which only a server needs.
    pub fn check_slug(&self) -> Result<(), ConfigError> {
        self.sandbox.check_slug(&self.sources)
    }

    /// Returns the setting's name as the user wrote it, or `None` if they did not set it.
    pub fn name_if_set(&self, setting: &Setting) -> Option<String> {
        let source = self.sources.given_source(setting);
        (source != Source::Default).then(|| self.sources.name(setting, source))
    }

    pub fn files(&self) -> Vec<NamedFile> {
        named_files::all(&self.sources)
    }

    /// Returns where a server with the same variables and file is reached. A client has no use for
    /// the server's key, so the settings for HTTPS only have to be there.
    pub fn server_origin(&self) -> String {
        let is_set = |setting| self.name_if_set(setting).is_some();
        let is_https = is_set(settings::TLS_CERT) || is_set(settings::TLS_SELF_SIGNED);
        format!("{}://{}", if is_https { "https" } else { "http" }, reachable(self.listen))
    }

    /// Returns the absolute path at which such a server keeps its self-signed certificate.
    pub fn self_signed_certificate(&self) -> Option<PathBuf> {
        let path = named_files::self_signed_certificate(&self.sources)?;
        Some(std::path::absolute(&path).unwrap_or(path))
    }

    pub fn scheme(&self) -> &'static str {
        if self.tls.is_some() { "https" } else { "http" }
    }
}

fn tokens(sources: &Sources, platform: &Platform) -> Result<Vec<Arc<Token>>, ConfigError> {
    let tokens =
        sources.list(settings::TOKEN, |text| Token::parse(text, platform).map(Arc::new))?;
    let is_repeated = |(index, token): (usize, &Arc<Token>)| {
        Token::find(&tokens, token.secret().as_bytes()) != Some(index)
    };
    if tokens.iter().enumerate().any(is_repeated) {
        let source = sources.source(settings::TOKEN);
        return Err(sources.setting_error(settings::TOKEN, source, SettingError::RepeatedToken));
    }
    Ok(tokens)
}

fn tls(sources: &Sources) -> Result<Option<Tls>, ConfigError> {
    use settings::{TLS_CERT, TLS_KEY, TLS_NAME, TLS_SELF_SIGNED};
    let names = sources.values_from(TLS_NAME, sources.source(TLS_NAME))?;
    if sources.prefers(TLS_SELF_SIGNED, TLS_CERT)? {
        let names = comma_separated(&names).map(Into::into).collect();
        let path = sources.text(TLS_SELF_SIGNED)?;
        return Ok(path.map(|path| Tls::SelfSigned { certificate: path.into(), names }));
    }
    match (sources.text(TLS_CERT)?, sources.text(TLS_KEY)?) {
        (Some(certificate), Some(key)) => {
            Ok(Some(Tls::Files { certificate: certificate.into(), key: key.into() }))
        }
        (None, None) if names.is_empty() => Ok(None),
        (None, None) => Err(ConfigError::Needs(TLS_NAME.name, TLS_SELF_SIGNED.name)),
        _ => Err(ConfigError::Together(TLS_CERT.name, TLS_KEY.name)),
    }
}
