//! One entry of the journal.

use std::time::Duration;

use chrono::{DateTime, Utc};

use super::redact::Clipped;
use crate::emulator::sign_in::verdict::Verdict;
use crate::rules::Finding;

/// A request and its reply, with the secrets already removed.
pub struct Exchange {
    pub id: u64,
    pub time: DateTime<Utc>,
    pub duration: Duration,
    pub method: String,
    pub origin: String,
    pub path: String,
    pub query: String,
    /// 0 when a fault dropped the connection.
    pub status: u16,
    pub request: Message,
    pub response: Message,
    pub findings: Vec<Finding>,
    pub error: Option<String>,
    pub fault: Option<u64>,
    pub sign_in: Option<Box<Verdict>>,
}

#[derive(Default)]
pub struct Message {
    /// One `name: value` to a line.
    headers: String,
    pub body: String,
    /// The size of the body as it was sent.
    pub size: usize,
    /// Why `body` is not the whole body.
    pub omission: Option<Omission>,
}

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
    pub fn url(&self) -> String {
        let separator = if self.query.is_empty() { "" } else { "?" };
        format!("{}{}{separator}{}", self.origin, self.path, self.query)
    }

    pub fn milliseconds(&self) -> f64 {
        self.duration.as_micros() as f64 / 1000.0
    }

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
