//! The error for a request that is refused because of what it asks.

use super::table::Rule;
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

    pub fn because(self, message: impl Into<String>) -> Refusal {
        let cause = Cause::of_status(self.status());
        Refusal { reason: self, cause, message: message.into(), hint: None }
    }
}

/// Why a request was refused, for code that explains a refusal. Several causes share one [`Reason`],
/// and the platform decides which reason some of them get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The first rule that the request broke at the level `deny`.
    Rule(Rule),
    UserNameTaken,
    ExternalIdTaken,
    /// A person's account has the login that the `userName` gives.
    LoginTaken,
    LoginTakenByOrganization,
    /// The `userName` gives no valid login.
    InvalidLogin,
    NotFound,
    Forbidden,
    RateLimited,
    /// Anything else that is wrong with the request.
    Invalid,
}

impl Cause {
    /// Returns the cause of a refusal about which no more is known than its status.
    pub fn of_status(status: u16) -> Self {
        match status {
            401 | 403 => Self::Forbidden,
            404 => Self::NotFound,
            429 => Self::RateLimited,
            _ => Self::Invalid,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}{}", hint.as_ref().map(|hint| format!(" {hint}")).unwrap_or_default())]
pub struct Refusal {
    pub reason: Reason,
    pub cause: Cause,
    message: String,
    /// Extra detail for the log and the journal, used when the response must keep GitHub's exact
    /// words.
    pub hint: Option<String>,
}

impl Refusal {
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn with_cause(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    /// Returns the message for the response, without the hint.
    pub fn detail(&self) -> String {
        match self.reason {
            Reason::BreaksSchema => format!("{MISCONFIGURED} {}", self.message),
            _ => self.message.clone(),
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
