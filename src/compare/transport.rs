//! The interface through which probes reach a server, whether it is remote or in this process.

use serde_json::Value;

use crate::config::SCIM_ROOT;

/// The status that is recorded when a server closes the connection on an irregular request.
pub const NO_ANSWER: u16 = 0;

pub trait Transport {
    fn send(&mut self, request: &ProbeRequest) -> Result<ProbeResponse, CompareError>;

    /// Call this before requests that must not stop halfway, such as cleanup.
    fn ignore_first_interrupt(&mut self) {}

    /// Waits if the response asks for a later retry. Returns true if the request should be retried.
    fn wait_for_retry(&mut self, _response: &ProbeResponse) -> Result<bool, CompareError> {
        Ok(false)
    }
}

/// A server's address and credentials. They go into requests, and must never appear in an answer.
#[derive(Clone)]
pub struct Endpoint {
    pub origin: String,
    /// The path of the SCIM root, without a trailing slash.
    pub root: String,
    pub token: String,
    pub enterprise: Option<String>,
}

impl Endpoint {
    /// Creates an endpoint. `path` is the path of the URL that the user gave, with or without the
    /// SCIM root.
    pub fn new(origin: String, path: &str, token: String, enterprise: Option<String>) -> Self {
        let root = match path.trim_end_matches('/') {
            "" | "/api/v3" => SCIM_ROOT,
            root => root,
        };
        let named = root.split_once("/enterprises/").map(|(_, slug)| slug.to_owned());
        Self { origin, root: root.into(), token, enterprise: named.or(enterprise) }
    }

    /// Returns the SCIM root without any `/enterprises/{slug}`.
    pub fn plain_root(&self) -> &str {
        self.root.split("/enterprises/").next().unwrap_or_default()
    }
}

pub struct ProbeRequest {
    pub method: &'static str,
    /// The path and the query.
    pub path: String,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
    pub encoding: BodyEncoding,
    /// Whether the request [is irregular](super::probe::ProbeStep::is_irregular).
    pub is_irregular: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyEncoding {
    Utf8,
    /// With a byte-order mark.
    Utf16,
    Windows1252,
    Deflated,
}

impl ProbeRequest {
    pub fn bytes(&self) -> Vec<u8> {
        let text = &self.body;
        match self.encoding {
            BodyEncoding::Utf8 => text.as_bytes().into(),
            BodyEncoding::Utf16 => {
                [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
            }
            BodyEncoding::Windows1252 => encoding_rs::WINDOWS_1252.encode(text).0.into(),
            BodyEncoding::Deflated => {
                miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 6)
            }
        }
    }
}

pub struct ProbeResponse {
    pub status: u16,
    /// The names are in lower case.
    pub headers: Vec<(String, String)>,
    pub is_empty: bool,
    /// Whether the body speaks of a rate limit, in GitHub's current words or in its older ones.
    pub mentions_rate_limit: bool,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl ProbeResponse {
    pub fn new<'a>(
        status: u16,
        headers: impl Iterator<Item = (&'a str, &'a [u8])>,
        body: &[u8],
    ) -> Self {
        let header = |(name, value): (&str, _)| {
            (name.to_ascii_lowercase(), String::from_utf8_lossy(value).into_owned())
        };
        let json =
            crate::base::json::parse_body(body).map(|document| document.value).unwrap_or_default();
        let text = String::from_utf8_lossy(body).to_ascii_lowercase();
        let mentions_rate_limit =
            ["rate limit", "abuse detection"].iter().any(|it| text.contains(it));
        Self {
            status,
            headers: headers.map(header).collect(),
            is_empty: body.is_empty(),
            mentions_rate_limit,
            json,
        }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn is_list(&self) -> bool {
        self.json.get("totalResults").is_some()
    }
}

/// An error that stops a run.
#[derive(Debug, thiserror::Error)]
pub enum CompareError {
    #[error("interrupted")]
    Interrupted,
    #[error("cannot reach the server: {0}")]
    Unreachable(String),
    #[error("{0}")]
    Tls(String),
    #[error("a reply is larger than {0} MiB")]
    TooLarge(u64),
    #[error("the server asks to wait for {0} seconds; try again then")]
    LongWait(u64),
    #[error("the server or its proxy still answers {0} after several waits; try again later")]
    Busy(u16),
    #[error("the server refuses the token (401{0})")]
    BadToken(String),
    #[error(
        "the token may not use SCIM (403{0}); it needs the scope scim:enterprise or admin:enterprise"
    )]
    Forbidden(String),
    #[error(
        "the URL redirects ({0}), and no redirect is followed; give the SCIM root itself, as in https://HOST{SCIM_ROOT}"
    )]
    Redirect(u16),
    #[error(
        "the URL is not a SCIM base URL: GET /Users gives {0}; expected a URL like https://HOST{SCIM_ROOT}"
    )]
    NotScim(String),
    #[error("the emulator failed: {0}")]
    Emulator(String),
}
