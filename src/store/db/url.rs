//! Parsing and printing the database URL.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use percent_encoding::percent_decode_str;
use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::Url;

use super::verification::{self, VerificationError};
use crate::base::text::quote;

/// The parameters of a Postgres URL that are read. All others are ignored.
const POSTGRES_PARAMETERS: &str = "application_name dbname host hostaddr options password port requiressl ssl ssl-ca ssl-cert ssl-key \
    ssl-mode ssl-root-cert sslcert sslkey sslmode sslrootcert statement-cache-capacity user";

#[derive(Clone)]
pub enum DatabaseUrl {
    Memory,
    File(PathBuf),
    Postgres {
        options: Box<PgConnectOptions>,
        /// A sentence for each part of the URL that does not do what it does for libpq.
        warnings: Vec<String>,
    },
}

/// Why a URL is invalid. It never quotes the URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum DatabaseUrlError {
    #[error("expected sqlite://FILE, sqlite::memory: or postgres://…")]
    UnknownScheme,
    #[error("the SQLite URL has no file name")]
    NoFile,
    #[error("the SQLite URL is not valid")]
    InvalidSqlite,
    #[error("a SQLite URL takes no parameters")]
    SqliteParameters,
    #[error("the Postgres URL is not valid; percent-encode any / ? # or @ in its password")]
    InvalidPostgres,
    #[error("the Postgres URL has a parameter that is not valid: {0}")]
    PostgresParameter(sqlx::error::BoxDynError),
    #[error(
        "the Postgres URL names several hosts, and only one is supported; give the primary, or a DNS name that always leads to the primary"
    )]
    SeveralHosts,
    #[error(transparent)]
    Verification(#[from] VerificationError),
}

impl FromStr for DatabaseUrl {
    type Err = DatabaseUrlError;

    fn from_str(url: &str) -> Result<Self, Self::Err> {
        match url.split_once(':') {
            Some(("sqlite", rest)) => sqlite(rest.strip_prefix("//").unwrap_or(rest)),
            Some(("postgres" | "postgresql", rest)) => postgres(rest),
            _ => Err(DatabaseUrlError::UnknownScheme),
        }
    }
}

fn sqlite(text: &str) -> Result<DatabaseUrl, DatabaseUrlError> {
    let (path, query) = text.split_once('?').unwrap_or((text, ""));
    let path =
        percent_decode_str(path).decode_utf8().map_err(|_| DatabaseUrlError::InvalidSqlite)?;
    // SQLite's own URI form starts with `file:`.
    let name = path.strip_prefix("file:").unwrap_or(&path);
    match (name, query) {
        _ if name == ":memory:" || query.split('&').any(|pair| pair == "mode=memory") => {
            Ok(DatabaseUrl::Memory)
        }
        ("", _) => Err(DatabaseUrlError::NoFile),
        (_, "" | "mode=rwc") => Ok(DatabaseUrl::File(path.as_ref().into())),
        _ => Err(DatabaseUrlError::SqliteParameters),
    }
}

fn postgres(text: &str) -> Result<DatabaseUrl, DatabaseUrlError> {
    let after_credentials =
        text.rsplit_once('@').map_or(text.trim_start_matches('/'), |(_, rest)| rest);
    if after_credentials.split(['/', '?']).next().is_some_and(|hosts| hosts.contains(',')) {
        return Err(DatabaseUrlError::SeveralHosts);
    }
    // An unescaped / or # in a password would move the rest of the password into parts of the URL
    // that we print.
    let is_misread = |url: &Url| url.path().contains('@') || url.fragment().is_some();
    let url = Url::parse(&format!("postgres:{text}")).ok().or_else(|| without_host(text));
    let url = url.filter(|url| !is_misread(url)).ok_or(DatabaseUrlError::InvalidPostgres)?;
    let is_list = |(name, value): (Cow<str>, Cow<str>)| {
        matches!(name.as_ref(), "host" | "hostaddr" | "port") && value.contains(',')
    };
    if url.query_pairs().any(is_list) {
        return Err(DatabaseUrlError::SeveralHosts);
    }
    let options = PgConnectOptions::from_url(&url).map_err(|error| match error {
        sqlx::Error::Configuration(cause) => DatabaseUrlError::PostgresParameter(cause),
        _ => DatabaseUrlError::InvalidPostgres,
    })?;
    let is_read = |name: &str| {
        name.starts_with("options[") || POSTGRES_PARAMETERS.split(' ').any(|known| known == name)
    };
    let ignored = url.query_pairs().map(|(name, _)| name).filter(|name| !is_read(name));
    let mut warnings = ignored
        .map(|name| format!("the parameter {} of the database URL is ignored", quote(&name)))
        .collect();
    let options = verification::apply(&url, options, &mut warnings)?.into();
    Ok(DatabaseUrl::Postgres { options, warnings })
}

/// Parses a URL that has no host. libpq accepts `//user@/db`, for a socket or with `?host=`, but
/// the `url` crate refuses a user without a host. So the user, the password and the port are moved
/// into query parameters.
fn without_host(text: &str) -> Option<Url> {
    let text = text.strip_prefix("//")?;
    let (authority, rest) = text.split_at(text.find(['/', '?']).unwrap_or(text.len()));
    let (credentials, port) = authority.rsplit_once('@').unwrap_or(("", authority));
    let port = if port.is_empty() {
        port
    } else {
        port.strip_prefix(':').filter(|port| port.parse::<u16>().is_ok())?
    };
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let mut url = Url::parse(&format!("postgres://{rest}")).ok()?;
    let given: Vec<(String, String)> = url.query_pairs().into_owned().collect();
    let moved = [("user", user), ("password", password), ("port", port)]
        .into_iter()
        .filter(|(_, value)| !value.is_empty());
    let moved = moved.map(|(name, value)| (name, percent_decode_str(value).decode_utf8_lossy()));
    url.query_pairs_mut().clear().extend_pairs(moved).extend_pairs(given);
    Some(url)
}

/// Prints the URL without its credentials.
impl fmt::Display for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Memory => f.write_str("sqlite::memory:"),
            Self::File(path) => write!(f, "sqlite://{}", path.display()),
            Self::Postgres { options, .. } => {
                let database = options.get_database().unwrap_or_default();
                let port = options.get_port();
                match options.get_socket() {
                    Some(folder) => {
                        write!(f, "postgres://:{port}/{database}?host={}", folder.display())
                    }
                    None => write!(f, "postgres://{}:{port}/{database}", options.get_host()),
                }
            }
        }
    }
}
