//! Parsers for the value of one setting.

use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use super::error::SettingError;
use crate::model::Release;

pub const SCIM_ROOT: &str = "/api/v3/scim/v2";
pub const GRAPHQL_PATH: &str = "/api/graphql";
pub const REST_ROOT: &str = "/api/v3";

/// Returns the address at which a local client reaches a server that listens on `address`.
pub fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(match address {
            SocketAddr::V4(_) => std::net::Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => std::net::Ipv6Addr::LOCALHOST.into(),
        });
    }
    address
}

/// Parses a server's URL, and strips the SCIM root if it has one.
pub fn base_url(text: &str) -> Result<String, SettingError> {
    let is_plain = |url: &url::Url| {
        matches!(url.scheme(), "http" | "https")
            && (url.username(), url.password(), url.query(), url.fragment())
                == ("", None, None, None)
    };
    let url = url::Url::parse(text).ok().filter(is_plain);
    let url = url.ok_or(SettingError::Url)?;
    let base = url.as_str().trim_end_matches('/');
    let base = match base.rsplit_once("/enterprises/") {
        Some((root, _)) if root.ends_with("/scim/v2") => root,
        _ => base,
    };
    Ok([SCIM_ROOT, "/scim/v2", "/api/v3"]
        .iter()
        .find_map(|root| base.strip_suffix(root))
        .unwrap_or(base)
        .to_owned())
}

pub fn address(text: &str) -> Result<SocketAddr, SettingError> {
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or(SettingError::Address)
}

pub fn slug(text: &str) -> Result<String, SettingError> {
    let is_slug = text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    is_slug.then(|| text.to_owned()).ok_or(SettingError::Slug)
}

pub fn release(text: &str) -> Result<Release, SettingError> {
    Release::parse(text).ok_or_else(|| SettingError::Release(text.into()))
}

pub fn shortcode(text: &str) -> Result<String, SettingError> {
    let is_valid = (3..=8).contains(&text.len()) && text.chars().all(|c| c.is_ascii_alphanumeric());
    is_valid.then(|| text.to_ascii_lowercase()).ok_or(SettingError::Shortcode)
}

pub fn at_least(min: u32) -> impl Fn(&str) -> Result<u32, SettingError> {
    between(min, u32::MAX)
}

pub fn between(min: u32, max: u32) -> impl Fn(&str) -> Result<u32, SettingError> {
    move |text| {
        let number = text.parse().ok().filter(|number| (min..=max).contains(number));
        number.ok_or(SettingError::Number { min, max })
    }
}

pub fn one_of<T: Copy>(choices: &[(&'static str, T)]) -> impl Fn(&str) -> Result<T, SettingError> {
    move |text| {
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        chosen.map(|(_, value)| *value).ok_or_else(|| SettingError::Choice {
            given: text.to_owned(),
            choices: choices.iter().map(|(name, _)| *name).collect(),
        })
    }
}

pub fn switch(text: &str) -> Result<bool, SettingError> {
    let words =
        [("true", true), ("false", false), ("1", true), ("0", false), ("yes", true), ("no", false)];
    one_of(&words)(text)
}

/// Parses an integer above 0, or `off` for no limit.
pub fn limit(text: &str) -> Result<Option<u32>, SettingError> {
    (text != "off").then(|| at_least(1)(text)).transpose()
}

pub fn seconds(text: &str) -> Result<Duration, SettingError> {
    at_least(1)(text).map(|seconds| Duration::from_secs(seconds.into()))
}

pub fn comma_separated(values: &[String]) -> impl Iterator<Item = &str> {
    values.iter().flat_map(|text| text.split(',')).filter(|item| !item.is_empty())
}

/// Parses a comma-separated list of logins.
pub fn logins(text: &str) -> Result<Vec<String>, SettingError> {
    let is_login = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let read = |name: &str| {
        is_login(name).then(|| name.to_owned()).ok_or_else(|| SettingError::Login(name.into()))
    };
    comma_separated(&[text.to_owned()]).map(read).collect()
}
