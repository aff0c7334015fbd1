//! An entry of the journal.

use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use percent_encoding::percent_decode_str;

use super::redact::Clipped;
use crate::base::Timestamp;
use crate::config::SCIM_ROOT;
use crate::emulator::activity::Activity;
use crate::emulator::verdict::Verdict;
use crate::rules::Finding;

/// A request and its response, with the secrets already removed.
#[derive(Clone)]
pub struct Exchange {
    pub id: u64,
    pub time: DateTime<Utc>,
    pub duration: Duration,
    pub method: String,
    pub origin: String,
    pub path: String,
    pub query: String,
    /// 0 if a fault dropped the connection.
    pub status: u16,
    pub request: Message,
    pub response: Message,
    /// The findings and the notes, which differ in their level.
    pub findings: Vec<Finding>,
    /// True if the request reached an API with a token that it accepts.
    pub is_authorized: bool,
    pub error: Option<String>,
    /// The id of the fault that fired.
    pub fault: Option<u64>,
    /// True if the request brought a SAML response, even one that could not be checked.
    pub is_sign_in: bool,
    pub sign_in: Option<Box<Verdict>>,
    pub credentials: Credentials,
    /// True if the URL had raw characters, which `path` and `query` have percent-encoded.
    pub has_repaired_url: bool,
    pub activity: Arc<Activity>,
}

/// What the `Authorization` header was like, since its value is not kept.
#[derive(Clone, Copy)]
pub enum Credentials {
    Missing,
    /// The header had this scheme, and a token that the server accepted or did not know.
    Token {
        scheme: &'static str,
        is_known: bool,
    },
    Malformed,
}

/// The headers and body of a request or a response.
#[derive(Clone, Default)]
pub struct Message {
    /// One `name: value` on each line.
    headers: String,
    pub body: String,
    /// The size of the body as it was sent.
    pub size: usize,
    /// Why `body` is not the whole body, if it is not.
    pub omission: Option<Omission>,
}

/// A reason why the journal does not have a whole body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Omission {
    Cut,
    Withheld,
    Unread,
    Credential,
    Page,
}

impl Omission {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Cut => "The body was cut at 64 KiB.",
            Self::Withheld => {
                "The body was withheld: it is not valid JSON, and may hold a password."
            }
            Self::Unread => "The body was not read, since the request was refused first.",
            Self::Credential => "The body was withheld: a SAML response is a credential.",
            Self::Page => "The body was a page for a browser, and was not kept.",
        }
    }
}

impl Message {
    pub fn new(headers: String, size: usize, body: Result<Clipped, Omission>) -> Self {
        let (body, omission) = match body {
            Ok(Clipped { text, is_cut }) => (text, is_cut.then_some(Omission::Cut)),
            Err(omission) => (String::new(), Some(omission)),
        };
        Self { headers, body, size, omission }
    }

    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.lines().filter_map(|line| line.split_once(": "))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers().find_map(|(own, value)| (own == name).then_some(value))
    }
}

impl Exchange {
    /// Returns the time of the response.
    pub fn ended(&self) -> Timestamp {
        (self.time + self.duration).into()
    }

    /// Returns the path without the usual SCIM root of GHES or of the cloud, if it has one.
    pub fn short_path(&self) -> &str {
        let of_cloud = || {
            let slug_and_rest = self.path.strip_prefix("/scim/v2/enterprises/")?;
            slug_and_rest.get(slug_and_rest.find('/')?..)
        };
        let short = self.path.strip_prefix(SCIM_ROOT).or_else(of_cloud);
        short.filter(|short| short.starts_with('/')).unwrap_or(&self.path)
    }

    /// Returns the path and the query.
    pub fn target(&self) -> String {
        let separator = if self.query.is_empty() { "" } else { "?" };
        format!("{}{separator}{}", self.path, self.query)
    }

    /// Returns the path and the query as a person would write them, without percent-encoding.
    pub fn decoded_target(&self) -> String {
        let separator = if self.query.is_empty() { "" } else { "?" };
        let target = format!("{}{separator}{}", self.path, self.query.replace('+', " "));
        percent_decode_str(&target).decode_utf8_lossy().into_owned()
    }

    pub fn url(&self) -> String {
        self.origin.clone() + &self.target()
    }

    /// Returns true if the client got an error, or no response at all.
    pub fn has_failed(&self) -> bool {
        matches!(self.status, 0 | 400..) || self.error.is_some()
    }

    pub fn is_read(&self) -> bool {
        matches!(self.method.as_str(), "GET" | "HEAD")
    }

    pub fn milliseconds(&self) -> f64 {
        self.duration.as_micros() as f64 / 1000.0
    }

    /// Estimates the memory that the entry takes.
    pub(super) fn bytes(&self) -> usize {
        let messages = [&self.request, &self.response]
            .map(|message| message.headers.capacity() + message.body.len());
        let findings =
            self.findings.iter().map(|finding| finding.location.len() + finding.message.len());
        let texts =
            [&self.method, &self.origin, &self.path, &self.query].into_iter().chain(&self.error);
        let checks = self.sign_in.iter().flat_map(|it| &it.checks).map(|check| check.detail.len());
        messages
            .into_iter()
            .chain(findings)
            .chain(checks)
            .chain(texts.map(String::len))
            .chain([self.activity.bytes()])
            .sum()
    }
}
