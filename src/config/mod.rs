//! Flags, variables and the file become one validated value.

mod file;
pub mod settings;
mod sources;
mod token;

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::ArgMatches;
use sources::{Source, Sources};
pub use token::{ADMIN_SCOPE, Token};

use crate::directory::Idp;
use crate::scim::{Level, Levels, Mode, Rule};
use crate::store::Location;

pub const SCIM_ROOT: &str = "/api/v3/scim/v2";

pub struct Config {
    pub listen: SocketAddr,
    pub database: Location,
    pub tokens: Vec<Token>,
    pub levels: Levels,
    pub idp: Idp,
    pub enterprise: Option<String>,
    /// Without a trailing slash.
    pub base_url: Option<String>,
    pub max_page_size: u32,
    pub patch_reply_limit: u32,
    pub rate_limit: Option<u32>,
    pub request_timeout: Duration,
    pub seed: Option<SeedSource>,
    pub tls: Option<Tls>,
    pub control: bool,
    pub json_logs: bool,
    pub log_level: tracing::Level,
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
    /// An error is one line, and holds no token or password.
    pub fn load(flags: &ArgMatches) -> Result<Self, String> {
        use settings::*;
        let sources = Sources::new(flags)?;
        let switch = [
            ("true", true),
            ("false", false),
            ("1", true),
            ("0", false),
            ("yes", true),
            ("no", false),
        ];
        let log_levels = [
            ("error", tracing::Level::ERROR),
            ("warn", tracing::Level::WARN),
            ("info", tracing::Level::INFO),
            ("debug", tracing::Level::DEBUG),
        ];
        Ok(Self {
            listen: sources.value(LISTEN, address)?,
            database: sources.value(DATABASE, str::parse)?,
            tokens: tokens(&sources)?,
            levels: levels(&sources)?,
            idp: sources.value(IDP, one_of(&[("generic", Idp::Generic), ("entra", Idp::Entra)]))?,
            enterprise: sources.optional(ENTERPRISE, slug)?,
            base_url: sources.optional(BASE_URL, base_url)?,
            max_page_size: sources.value(MAX_PAGE_SIZE, at_least(1))?,
            patch_reply_limit: sources.value(PATCH_REPLY_LIMIT, at_least(0))?,
            rate_limit: sources
                .value(RATE_LIMIT, |text| (text != "off").then(|| at_least(1)(text)).transpose())?,
            request_timeout: Duration::from_secs(
                sources.value(REQUEST_TIMEOUT, at_least(1))?.into(),
            ),
            seed: match sources.prefers(SEED, SEED_JSON)? {
                true => sources.text(SEED)?.map(|path| SeedSource::File(path.into())),
                false => sources.text(SEED_JSON)?.map(SeedSource::Json),
            },
            tls: tls(&sources)?,
            control: !sources.optional(NO_CONTROL, one_of(&switch))?.unwrap_or(false),
            json_logs: sources.value(LOG_FORMAT, one_of(&[("text", false), ("json", true)]))?,
            log_level: sources.value(LOG_LEVEL, one_of(&log_levels))?,
        })
    }

    pub fn scheme(&self) -> &'static str {
        if self.tls.is_some() { "https" } else { "http" }
    }
}

/// Where a client on this machine reaches a server that listens on `address`.
pub fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(match address {
            SocketAddr::V4(_) => std::net::Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => std::net::Ipv6Addr::LOCALHOST.into(),
        });
    }
    address
}

/// A server's URL, given with or without the SCIM root.
pub fn base_url(text: &str) -> Result<String, &'static str> {
    let is_plain = |url: &url::Url| {
        matches!(url.scheme(), "http" | "https")
            && (url.username(), url.password(), url.query(), url.fragment())
                == ("", None, None, None)
    };
    let url = url::Url::parse(text).ok().filter(is_plain);
    let url = url
        .ok_or("expected a URL such as https://scim.example.com, without credentials or a query")?;
    let base = url.as_str().trim_end_matches('/');
    Ok([SCIM_ROOT, "/scim/v2", "/api/v3"]
        .iter()
        .find_map(|root| base.strip_suffix(root))
        .unwrap_or(base)
        .to_owned())
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("expected an address and a port, such as 127.0.0.1:8080")
}

fn slug(text: &str) -> Result<String, &'static str> {
    let is_slug = text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    is_slug
        .then(|| text.to_owned())
        .ok_or("a slug has only ASCII letters, digits, hyphens and underscores")
}

fn at_least(least: u32) -> impl Fn(&str) -> Result<u32, String> {
    move |text| {
        let number = text.parse().ok().filter(|number| *number >= least);
        number.ok_or_else(|| format!("expected a whole number from {least} to {}", u32::MAX))
    }
}

fn one_of<T: Copy>(choices: &[(&str, T)]) -> impl Fn(&str) -> Result<T, String> {
    move |text| {
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        chosen.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            format!("{} is not one of {}", crate::scim::text::quote(text), names.join(", "))
        })
    }
}

fn tokens(sources: &Sources) -> Result<Vec<Token>, String> {
    let tokens: Vec<Token> = sources.list(settings::TOKEN, str::parse)?;
    let is_repeated = |(index, token): (usize, &Token)| {
        Token::find(&tokens, token.secret().as_bytes()) != Some(index)
    };
    if tokens.iter().enumerate().any(is_repeated) {
        let cause = "a token is given twice; list its scopes together";
        return Err(sources.blame(settings::TOKEN, sources.source(settings::TOKEN), cause));
    }
    Ok(tokens)
}

/// Each rule takes its level from the strongest source that names it, or else from the mode.
fn levels(sources: &Sources) -> Result<Levels, String> {
    let modes = [("lenient", Mode::Lenient), ("default", Mode::Default), ("strict", Mode::Strict)];
    let mut levels = Levels::new(sources.value(settings::MODE, one_of(&modes))?);
    for source in [Source::File, Source::Variable, Source::Flag] {
        let mut named = Vec::new();
        for (setting, level) in [
            (settings::ALLOW, Level::Allow),
            (settings::WARN, Level::Warn),
            (settings::DENY, Level::Deny),
        ] {
            let blame = |cause: String| sources.blame(setting, source, cause);
            let values = sources.values_from(setting, source)?;
            for name in
                values.iter().flat_map(|text| text.split(',')).filter(|name| !name.is_empty())
            {
                let rule: Rule = name.parse().map_err(blame)?;
                if named.contains(&rule) && levels.get(rule) != level {
                    return Err(blame(format!(
                        "{name} is also set to {}",
                        levels.get(rule).name()
                    )));
                }
                named.push(rule);
                levels.set(rule, level);
            }
        }
    }
    Ok(levels)
}

fn tls(sources: &Sources) -> Result<Option<Tls>, String> {
    use settings::{TLS_CERT, TLS_KEY, TLS_NAME, TLS_SELF_SIGNED};
    let names = sources.list(TLS_NAME, str::parse::<String>)?;
    if sources.prefers(TLS_SELF_SIGNED, TLS_CERT)? {
        let names = names
            .iter()
            .flat_map(|text| text.split(','))
            .filter(|name| !name.is_empty())
            .map(Into::into)
            .collect();
        return Ok(sources
            .text(TLS_SELF_SIGNED)?
            .map(|path| Tls::SelfSigned { certificate: path.into(), names }));
    }
    match (sources.text(TLS_CERT)?, sources.text(TLS_KEY)?) {
        (Some(certificate), Some(key)) => {
            Ok(Some(Tls::Files { certificate: certificate.into(), key: key.into() }))
        }
        (None, None) if names.is_empty() => Ok(None),
        (None, None) => Err("--tls-name needs --tls-self-signed".into()),
        _ => Err("--tls-cert and --tls-key must be given together".into()),
    }
}
