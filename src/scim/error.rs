//! Why a request was refused.

/// How GitHub starts the detail for a body that breaks its schema.
const MISCONFIGURED: &str = "Misconfigured IdP, missing or misconfigured attributes:";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The body is not JSON.
    InvalidSyntax,
    /// The body is JSON, but not of the documented shape.
    BreaksSchema,
    InvalidValue,
    InvalidFilter,
    InvalidPath,
    NoTarget,
    Mutability,
    Uniqueness,
    NotFound,
    Forbidden,
}

impl ErrorKind {
    pub fn status(self) -> u16 {
        match self {
            Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::Uniqueness => 409,
            _ => 400,
        }
    }

    /// The keyword from RFC 7644, section 3.12.
    pub fn scim_type(self) -> Option<&'static str> {
        match self {
            Self::InvalidSyntax | Self::BreaksSchema => Some("invalidSyntax"),
            Self::InvalidValue => Some("invalidValue"),
            Self::InvalidFilter => Some("invalidFilter"),
            Self::InvalidPath => Some("invalidPath"),
            Self::NoTarget => Some("noTarget"),
            Self::Mutability => Some("mutability"),
            Self::Uniqueness => Some("uniqueness"),
            Self::NotFound | Self::Forbidden => None,
        }
    }

    pub fn because(self, cause: impl Into<String>) -> Error {
        Error { kind: self, cause: cause.into(), hint: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}{}", hint.as_ref().map(|hint| format!(" {hint}")).unwrap_or_default())]
pub struct Error {
    pub kind: ErrorKind,
    cause: String,
    /// For the log and the journal, where the reply has to keep GitHub's exact words.
    pub hint: Option<String>,
}

impl Error {
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// The text of the reply.
    pub fn detail(&self) -> String {
        match self.kind {
            ErrorKind::BreaksSchema => format!("{MISCONFIGURED} {}", self.cause),
            _ => self.cause.clone(),
        }
    }
}
