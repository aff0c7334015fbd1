//! The error for a request that is refused because of what it asks.

use crate::base::Malformed;

/// The prefix of GitHub's error detail for a body that does not match its schema.
const MISCONFIGURED: &str = "Misconfigured IdP, missing or misconfigured attributes:";

/// The category of a refusal, which decides the HTTP status and the `scimType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The body is not JSON.
    InvalidSyntax,
    /// The body is JSON, but does not match the documented schema.
    BreaksSchema,
    InvalidValue,
    InvalidFilter,
    InvalidPath,
    NoTarget,
    Mutability,
    Uniqueness,
    NotFound,
    Forbidden,
    NotImplemented,
}

impl Reason {
    pub fn status(self) -> u16 {
        match self {
            Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::Uniqueness => 409,
            Self::NotImplemented => 501,
            _ => 400,
        }
    }

    /// Builds a refusal with this reason and the message `cause`.
    pub fn because(self, cause: impl Into<String>) -> Refusal {
        Refusal { reason: self, cause: cause.into(), hint: None, conflicts_with: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}{}", hint.as_ref().map(|hint| format!(" {hint}")).unwrap_or_default())]
pub struct Refusal {
    pub reason: Reason,
    cause: String,
    /// Extra detail for the log and the journal, used when the response must keep GitHub's exact
    /// words.
    pub hint: Option<String>,
    /// The id of the account that already has a name that the request asks for.
    pub conflicts_with: Option<i64>,
}

impl Refusal {
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn conflicting_with(self, account_id: i64) -> Self {
        Self { conflicts_with: Some(account_id), ..self }
    }

    /// Returns the message for the response, without the hint.
    pub fn detail(&self) -> String {
        match self.reason {
            Reason::BreaksSchema => format!("{MISCONFIGURED} {}", self.cause),
            _ => self.cause.clone(),
        }
    }
}

impl From<Malformed> for Refusal {
    fn from(error: Malformed) -> Self {
        match error {
            Malformed::Syntax(cause) => Reason::InvalidSyntax.because(cause),
            Malformed::Shape(cause) => Reason::BreaksSchema.because(cause),
            Malformed::Value(cause) => Reason::InvalidValue.because(cause),
        }
    }
}
