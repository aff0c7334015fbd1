//! The store's errors, and the classification of the two drivers' errors.

use sqlx::sqlite::SqliteError;

use crate::base::memory_quota::QuotaExceeded;
use crate::base::text::quote;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The database cannot take the request now. A retry may succeed soon.
    #[error("{0}")]
    Busy(String),
    /// The connection broke or timed out, or could not be opened.
    #[error("{0}")]
    Disconnected(String),
    #[error("it would duplicate a unique value")]
    Duplicate,
    #[error("{0}")]
    Failed(String),
    #[error("the sandboxes have used up their {} MiB of memory; delete one, or raise --sandbox-memory", .0.limit >> 20)]
    Full(QuotaExceeded),
    /// This release cannot use the database, so a retry will not help.
    #[error(transparent)]
    UnsupportedDatabase(#[from] UnsupportedDatabase),
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum UnsupportedDatabase {
    #[error(
        "it was written by a newer release (schema version {0}); upgrade ghes-scim or use another database"
    )]
    Newer(i64),
    #[error("it holds another program's schema; use an empty database")]
    Foreign,
    #[error(
        "its encoding is {0}, not UTF-8; make one with CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0"
    )]
    Encoding(String),
    #[error("search_path is {}, which names no schema that exists and that this role may use", quote(.0))]
    SearchPath(String),
    #[error(
        "it is behind a pooler in transaction or statement mode, which mixes up prepared statements; \
         set pool_mode = session, or connect to Postgres directly"
    )]
    Pooled,
    #[error(
        "the server's TLS certificate is X.509 version 1, which cannot be used; issue it again as \
         version 3 (openssl x509 -extfile does), or add sslmode=disable to go without TLS"
    )]
    OldCertificate,
    #[error(
        "the server's TLS certificate belongs to a certificate authority (CA:TRUE), which the \
         Postgres driver cannot verify; issue it again with basicConstraints=CA:FALSE, or use \
         sslmode=require without sslrootcert to go without verification"
    )]
    AuthorityCertificate,
    #[error(
        "the server's TLS certificate was not accepted ({0}); check sslrootcert and the host name"
    )]
    UntrustedCertificate(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::Database(cause) if cause.is_unique_violation() => Self::Duplicate,
            sqlx::Error::Database(cause) => {
                let code = cause.code().unwrap_or_default();
                let message = cause.message().to_owned();
                match cause.try_downcast_ref::<SqliteError>() {
                    Some(_) => from_sqlite(&code, message),
                    None => from_postgres(&code, message),
                }
            }
            // rustls has no error type for these cases, so we look for their names in the message.
            _ if error.to_string().contains("UnsupportedCertVersion") => {
                UnsupportedDatabase::OldCertificate.into()
            }
            _ if error.to_string().contains("CaUsedAsEndEntity") => {
                UnsupportedDatabase::AuthorityCertificate.into()
            }
            sqlx::Error::Io(cause) if cause.to_string().contains("invalid peer certificate") => {
                UnsupportedDatabase::UntrustedCertificate(cause.to_string()).into()
            }
            sqlx::Error::Io(cause) => Self::Disconnected(cause.to_string()),
            // A server that stops during the handshake causes a protocol error.
            sqlx::Error::Protocol(cause) => Self::Disconnected(cause),
            _ => Self::Failed(error.to_string()),
        }
    }
}

fn from_sqlite(code: &str, message: String) -> Error {
    const BUSY: u8 = 5;
    const LOCKED: u8 = 6;
    const CANTOPEN: u8 = 14;
    // The lowest byte of an extended result code is the primary code.
    match code.parse::<u32>().map(|code| code as u8) {
        Ok(BUSY | LOCKED) => Error::Busy(message),
        // After startup, this means that the process has run out of file descriptors.
        Ok(CANTOPEN) => Error::Disconnected(message),
        _ => Error::Failed(message),
    }
}

fn from_postgres(code: &str, message: String) -> Error {
    match code {
        // The connection was lost, or the server is shutting down.
        _ if code.starts_with("08") || code.starts_with("57P") => Error::Disconnected(message),
        // The server ended the session, because a transaction was idle or open for too long.
        "25P03" | "25P04" => Error::Disconnected(message),
        // These errors are temporary: the server is out of memory or connections, a lock is held, a
        // statement timed out, two transactions conflicted, or the primary has become a standby.
        "53000" | "53200" | "53300" | "53400" | "55006" | "55P03" | "57014" | "40001" | "40P01"
        | "25006" => Error::Busy(message),
        _ => Error::Failed(message),
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Failed(format!("a stored document is damaged: {error}"))
    }
}
