//! Why the database did not do what was asked.

pub const SQLITE_BUSY: &str = "5";

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Unavailable(String),
    #[error("it would duplicate a unique value")]
    Duplicate,
    #[error("{0}")]
    Failed(String),
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let sqlx::Error::Database(cause) = &error else {
            return match error {
                sqlx::Error::Io(cause) => Self::Unavailable(cause.to_string()),
                // How a server looks that goes away in the middle of the handshake.
                sqlx::Error::Protocol(cause) => Self::Unavailable(cause),
                _ => Self::Failed(error.to_string()),
            };
        };
        // Postgres's classes for a lost connection and a shutdown.
        let is_outage = |code: &str| {
            code == SQLITE_BUSY || (code.len() == 5 && matches!(code.get(..2), Some("08" | "57")))
        };
        match cause.code() {
            _ if cause.is_unique_violation() => Self::Duplicate,
            Some(code) if is_outage(&code) => Self::Unavailable(cause.message().into()),
            _ => Self::Failed(cause.message().into()),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Failed(format!("a stored document is damaged: {error}"))
    }
}

pub type Result<T> = std::result::Result<T, Error>;
