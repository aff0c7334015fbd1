//! What it takes to reach another server from inside a company: certificates, trust and proxies.

pub mod certificates;
mod connector;
mod proxy;
mod trust;

pub use connector::connector;
pub use proxy::{Proxy, ProxyError, is_loopback};
pub use trust::{Trust, explain_tls_error, provider};
