//! This module defines an entry of the journal.

use std::time::Duration;

use chrono::{DateTime, Utc};

use super::redact::Clipped;
use crate::config::SCIM_ROOT;
use crate::emulator::verdict::Verdict;
use crate::rules::Finding;

/// An `Exchange` is a request and its response, with the secrets already removed.
pub struct Exchange {
    pub id: u64,
    pub time: DateTime<Utc>,
    pub duration: Duration,
    pub method: String,
    pub origin: String,
    pub path: String,
    pub query: String,
    /// The status is 0 if a fault dropped the connection.
    pub status: u16,
    pub request: Message,
    pub response: Message,
    /// `findings` holds the findings and the notes, which differ in their level.
    pub findings: Vec<Finding>,
    /// `is_authorized` is true if the request reached an API with a token that it accepts.
    pub is_authorized: bool,
    pub error: Option<String>,
    /// `fault` is the id of the fault that fired.
    pub fault: Option<u64>,
    pub sign_in: Option<Box<Verdict>>,
}

/// A `Message` is the headers and body of a request or a response.
#[derive(Default)]
pub struct Message {
    /// The headers have one `name: value` on each line.
    headers: String,
    pub body: String,
    /// `size` is the size of the body as it was sent.
    pub size: usize,
    /// This says why `body` is not the whole body, if it is not.
    pub omission: Option<Omission>,
}

/// An `Omission` is a reason why the journal does not have a whole body.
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
    /// Returns the path without the usual SCIM root of GHES or of the cloud, if it has one.
    pub fn short_path(&self) -> &str {
        let of_cloud = || {
            let slug_and_rest = self.path.strip_prefix("/scim/v2/enterprises/")?;
            slug_and_rest.get(slug_and_rest.find('/')?..)
        };
        let short = self.path.strip_prefix(SCIM_ROOT).or_else(of_cloud);
        short.filter(|short| short.starts_with('/')).unwrap_or(&self.path)
    }

    pub fn url(&self) -> String {
        let separator = if self.query.is_empty() { "" } else { "?" };
        format!("{}{}{separator}{}", self.origin, self.path, self.query)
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
        messages.into_iter().chain(findings).chain(checks).chain(texts.map(String::len)).sum()
    }
}
