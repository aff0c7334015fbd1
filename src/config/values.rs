//! Reading one setting's text.

use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use super::error::Invalid;

pub const SCIM_ROOT: &str = "/api/v3/scim/v2";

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
pub fn base_url(text: &str) -> Result<String, Invalid> {
    let is_plain = |url: &url::Url| {
        matches!(url.scheme(), "http" | "https")
            && (url.username(), url.password(), url.query(), url.fragment())
                == ("", None, None, None)
    };
    let url = url::Url::parse(text).ok().filter(is_plain);
    let url = url.ok_or(Invalid::Url)?;
    let base = url.as_str().trim_end_matches('/');
    Ok([SCIM_ROOT, "/scim/v2", "/api/v3"]
        .iter()
        .find_map(|root| base.strip_suffix(root))
        .unwrap_or(base)
        .to_owned())
}

pub fn address(text: &str) -> Result<SocketAddr, Invalid> {
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or(Invalid::Address)
}

pub fn slug(text: &str) -> Result<String, Invalid> {
    let is_slug = text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    is_slug.then(|| text.to_owned()).ok_or(Invalid::Slug)
}

pub fn at_least(least: u32) -> impl Fn(&str) -> Result<u32, Invalid> {
    between(least, u32::MAX)
}

pub fn between(least: u32, most: u32) -> impl Fn(&str) -> Result<u32, Invalid> {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or(Invalid::Number { least, most })
    }
}

pub fn one_of<T: Copy>(choices: &[(&'static str, T)]) -> impl Fn(&str) -> Result<T, Invalid> {
    move |text| {
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        chosen.map(|(_, value)| *value).ok_or_else(|| Invalid::Choice {
            given: text.to_owned(),
            choices: choices.iter().map(|(name, _)| *name).collect(),
        })
    }
}

pub fn switch(text: &str) -> Result<bool, Invalid> {
    let words =
        [("true", true), ("false", false), ("1", true), ("0", false), ("yes", true), ("no", false)];
    one_of(&words)(text)
}

/// A whole number above 0, or `off`.
pub fn limit(text: &str) -> Result<Option<u32>, Invalid> {
    (text != "off").then(|| at_least(1)(text)).transpose()
}

pub fn seconds(text: &str) -> Result<Duration, Invalid> {
    at_least(1)(text).map(|seconds| Duration::from_secs(seconds.into()))
}

pub fn comma_separated(values: &[String]) -> impl Iterator<Item = &str> {
    values.iter().flat_map(|text| text.split(',')).filter(|item| !item.is_empty())
}

/// Separated by commas.
pub fn logins(text: &str) -> Result<Vec<String>, Invalid> {
    let is_login = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let read = |name: &str| {
        is_login(name).then(|| name.to_owned()).ok_or_else(|| Invalid::Login(name.into()))
    };
    comma_separated(&[text.to_owned()]).map(read).collect()
}
