//! Errors of directory operations.

use serde::Serialize;

use super::effect::{Conflict, Subject};
use crate::base::Malformed;
use crate::base::text::quote;
use crate::rules::{Reason, Refusal};
use crate::scim::ResourceType;
use crate::store;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error(transparent)]
    Invalid(#[from] ValidationError),
    /// Something was not found. The REST API answers only "Not Found", and this text says what.
    #[error("{0}")]
    Missing(String),
    /// A create was refused with `cause`, because what it asks for is there already.
    #[error("{cause}")]
    AlreadyExists { conflict: Box<Conflict>, cause: Box<Error> },
}

impl Error {
    /// Says which resource made a create fail, if one did. `external_id` is that of the create.
    pub(super) fn blaming(
        self,
        existing: Option<impl Into<Subject>>,
        external_id: Option<&str>,
    ) -> Self {
        let Some(existing) = existing else { return self };
        let conflict =
            Conflict { existing: existing.into(), external_id: external_id.map(Into::into) };
        Self::AlreadyExists { conflict: Box::new(conflict), cause: Box::new(self) }
    }
}

/// An invalid field, as the REST API lists it in a 422 response.
#[derive(Clone, Debug, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct ValidationError {
    pub resource: &'static str,
    pub code: &'static str,
    pub field: &'static str,
    pub message: String,
}

impl ValidationError {
    pub fn invalid(
        resource: &'static str,
        field: &'static str,
        message: impl Into<String>,
    ) -> Self {
        Self { resource, code: "invalid", field, message: message.into() }
    }
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<Malformed> for Error {
    fn from(error: Malformed) -> Self {
        Self::Refused(error.into())
    }
}

pub fn not_found(kind: ResourceType, id: &str) -> Error {
    Reason::NotFound
        .because(format!("No {} has the id {}.", kind.name().to_lowercase(), quote(id)))
        .into()
}

pub fn conflict(cause: String) -> Error {
    Reason::Uniqueness.because(cause).into()
}
