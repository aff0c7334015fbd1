//! The proxy for a URL, chosen from the environment by curl's rules.

use std::fmt::{self, Display};
use std::net::IpAddr;

use ipnet::IpNet;
use url::{Host, Position, Url};

/// The port that curl uses for an HTTP proxy whose URL has none.
const DEFAULT_PORT: u16 = 1080;

/// An error names the variable, and never its value, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum ProxyError {
    #[error("{0} is not the URL of a proxy, such as http://proxy.example.com:3128")]
    Invalid(&'static str),
    #[error("{0} names a kind of proxy that is not supported; only http:// and https:// are")]
    Unsupported(&'static str),
}

/// The proxy that an environment variable names. It prints without its credentials.
#[derive(Clone)]
pub struct Proxy {
    pub settings: ureq::Proxy,
    variable: &'static str,
}

impl Proxy {
    /// Returns the proxy for requests to `target`, if they need one.
    pub fn for_url(target: &Url) -> Result<Option<Self>, ProxyError> {
        Self::choose(target, |name| std::env::var(name).ok())
    }

    fn choose(
        target: &Url,
        environment: impl Fn(&str) -> Option<String>,
    ) -> Result<Option<Self>, ProxyError> {
        let first_set = |names: &[&'static str]| {
            names.iter().find_map(|name| {
                Some((*name, environment(name).filter(|it| !it.trim().is_empty())?))
            })
        };
        // Like curl, this ignores HTTP_PROXY in capitals, which a CGI request can set.
        let proxy = match target.scheme() {
            "https" => first_set(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]),
            _ => first_set(&["http_proxy", "all_proxy", "ALL_PROXY"]),
        };
        let is_exempt = is_loopback(target)
            || first_set(&["no_proxy", "NO_PROXY"])
                .is_some_and(|(_, list)| is_listed(target, &list));
        if is_exempt {
            return Ok(None);
        }
        proxy.map(|(variable, text)| Self::parse(variable, text.trim())).transpose()
    }

    fn parse(variable: &'static str, text: &str) -> Result<Self, ProxyError> {
        let (scheme, rest) = text.split_once("://").unwrap_or(("http", text));
        let default_port = match scheme.to_ascii_lowercase().as_str() {
            "http" => DEFAULT_PORT,
            "https" => 443,
            _ => return Err(ProxyError::Unsupported(variable)),
        };
        // With a scheme that it does not know, the parser keeps a port such as 80.
        let url = Url::parse(&format!("proxy://{rest}")).ok().filter(Url::has_host);
        let url = url.filter(|url| !url[Position::BeforePath..].contains('@'));
        let settings = url.and_then(|url| {
            let start = &url[Position::BeforeUsername..Position::AfterHost];
            let port = url.port();
            ureq::Proxy::new(&format!("{scheme}://{start}:{}", port.unwrap_or(default_port))).ok()
        });
        Ok(Self { settings: settings.ok_or(ProxyError::Invalid(variable))?, variable })
    }
}

impl Display for Proxy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { settings, variable } = self;
        write!(formatter, "the proxy {}:{} in {variable}", settings.host(), settings.port())
    }
}

fn address(url: &Url) -> Option<IpAddr> {
    match url.host()? {
        Host::Ipv4(address) => Some(address.into()),
        Host::Ipv6(address) => Some(IpAddr::from(address).to_canonical()),
        Host::Domain(_) => None,
    }
}

pub fn is_loopback(url: &Url) -> bool {
    address(url).is_some_and(|it| it.is_loopback() || it.is_unspecified())
        || is_listed(url, "localhost")
}

/// Returns true if a list in the format of `NO_PROXY` has the URL's host. An entry is a domain, which
/// includes its subdomains, an address, or a network such as `10.0.0.0/8`.
fn is_listed(url: &Url, list: &str) -> bool {
    let host = url.host_str().unwrap_or_default().trim_end_matches('.');
    let matches = |entry: &str| match address(url) {
        Some(address) => {
            entry.trim_matches(['[', ']']).parse() == Ok(address)
                || entry.parse::<IpNet>().is_ok_and(|network| network.contains(&address))
        }
        None => {
            let domain = entry.trim_matches('.').to_ascii_lowercase();
            host == domain || host.ends_with(&format!(".{domain}"))
        }
    };
    list.trim() == "*"
        || list.split([',', ' ', '\t']).filter(|entry| !entry.is_empty()).any(matches)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the chosen proxy's host and port. `variables` is written as `NAME=value;NAME=value`.
    fn chosen(url: &str, variables: &str) -> Option<String> {
        let environment = |name: &str| {
            let mut pairs = variables.split(';').filter_map(|pair| pair.split_once('='));
            pairs.find(|(own, _)| *own == name).map(|(_, value)| value.to_owned())
        };
        let proxy = Proxy::choose(&url.parse().unwrap(), environment).unwrap()?.settings;
        Some(format!("{}:{}", proxy.host(), proxy.port()))
    }

    #[test]
    fn the_variables_have_curls_order_and_defaults() {
        for (url, variables, proxy) in [
            ("https://ghes.test", "HTTPS_PROXY=a:1;https_proxy=http://u:p%40@b:80/", Some("b:80")),
            ("https://ghes.test", "https_proxy=;HTTPS_PROXY=a;ALL_PROXY=c:3", Some("a:1080")),
            ("https://ghes.test", "http_proxy=a:1;ALL_PROXY=https://c", Some("c:443")),
            ("http://ghes.test", "HTTP_PROXY=a:1;HTTPS_PROXY=b:2", None),
            ("http://ghes.test", "http_proxy=a:1", Some("a:1")),
        ] {
            assert_eq!(chosen(url, variables).as_deref(), proxy, "{variables}");
        }
    }

    #[test]
    fn loopback_and_the_hosts_in_no_proxy_are_reached_directly() {
        for (host, list, is_direct) in [
            ("localhost", "", true),
            ("ghes.localhost", "", true),
            ("127.8.9.1", "", true),
            ("[::1]", "", true),
            ("ghes.corp.test", "*", true),
            ("ghes.corp.test", "other, CORP.test", true),
            ("corp.test", ".corp.test", true),
            ("notcorp.test", "corp.test", false),
            ("ghes.corp.test", "*.corp.test,,", false),
            ("10.1.2.3", "10.0.0.0/8", true),
            ("10.1.2.3", "2.3,10.1.2.4", false),
            ("[fd00::1]", "fd00::1", true),
        ] {
            let proxy =
                chosen(&format!("https://{host}"), &format!("HTTPS_PROXY=a:1;NO_PROXY={list}"));
            assert_eq!(proxy.is_none(), is_direct, "{host} in {list}");
        }
    }
}
