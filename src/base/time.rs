//! Timestamps, in the one format that is both stored and served.

use chrono::{DateTime, Datelike, SecondsFormat, Utc};
use serde::{Deserialize, Serialize};

use super::text::quote;

/// A time in RFC 3339, in UTC and with milliseconds. The width is fixed, so sorting the text sorts
/// by time.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Timestamp(String);

impl Timestamp {
    pub fn now() -> Self {
        Utc::now().into()
    }

    /// Wraps text that was a `Timestamp` when it was stored.
    pub fn from_stored(text: String) -> Self {
        Self(text)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Converts `time`, or returns `None` if its year does not fit in four digits.
    pub fn checked(time: DateTime<Utc>) -> Option<Self> {
        (0..=9999).contains(&time.year()).then(|| time.into())
    }

    pub fn instant(&self) -> DateTime<Utc> {
        DateTime::parse_from_rfc3339(&self.0).unwrap_or_default().to_utc()
    }

    pub fn unix_millis(&self) -> i64 {
        self.instant().timestamp_millis()
    }

    /// Formats the time without fractional seconds, as GitHub's REST API does.
    pub fn whole_seconds(&self) -> String {
        format!("{}Z", self.0.split('.').next().unwrap_or_default())
    }
}

impl From<DateTime<Utc>> for Timestamp {
    fn from(time: DateTime<Utc>) -> Self {
        Self(time.to_rfc3339_opts(SecondsFormat::Millis, true))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{} is not a time such as 2026-01-31T09:30:00Z", quote(.0))]
pub struct InvalidTime(String);

impl TryFrom<String> for Timestamp {
    type Error = InvalidTime;

    fn try_from(text: String) -> Result<Self, InvalidTime> {
        DateTime::parse_from_rfc3339(&text)
            .ok()
            .and_then(|time| Self::checked(time.to_utc()))
            .ok_or(InvalidTime(text))
    }
}
