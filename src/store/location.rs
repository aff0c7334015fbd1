//! Where the database is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;

use super::sql::Dialect;

#[derive(Clone)]
pub enum Location {
    Memory,
    File(PathBuf),
    Postgres(Box<PgConnectOptions>),
}

impl Location {
    pub(super) fn dialect(&self) -> Dialect {
        match self {
            Self::Memory | Self::File(_) => Dialect::Sqlite,
            Self::Postgres(_) => Dialect::Postgres,
        }
    }
}

/// None repeats the URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum LocationError {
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
}

impl FromStr for Location {
    type Err = LocationError;

    fn from_str(url: &str) -> Result<Self, Self::Err> {
        match url.split_once(':') {
            Some(("sqlite", rest)) => {
                let rest = rest.trim_start_matches("//");
                let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
                match (path, query) {
                    (":memory:", _) | (_, "mode=memory") => Ok(Self::Memory),
                    ("", _) => Err(LocationError::NoFile),
                    (_, "" | "mode=rwc") => SqliteConnectOptions::from_str(url)
                        .map(|options| Self::File(options.get_filename().to_owned()))
                        .map_err(|_| LocationError::InvalidSqlite),
                    _ => Err(LocationError::SqliteParameters),
                }
            }
            Some(("postgres" | "postgresql", _)) => {
                // An unescaped / or # in a password moves the rest of it into parts that we print.
                let is_misread =
                    |url: url::Url| url.path().contains('@') || url.fragment().is_some();
                PgConnectOptions::from_str(url)
                    .ok()
                    .filter(|_| !url::Url::parse(url).is_ok_and(is_misread))
                    .map(|options| Self::Postgres(Box::new(options)))
                    .ok_or(LocationError::InvalidPostgres)
            }
            _ => Err(LocationError::UnknownScheme),
        }
    }
}

/// Without credentials.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Memory => f.write_str("sqlite::memory:"),
            Self::File(path) => write!(f, "sqlite://{}", path.display()),
            Self::Postgres(options) => {
                let database = options.get_database().unwrap_or_default();
                write!(f, "postgres://{}:{}/{database}", options.get_host(), options.get_port())
            }
        }
    }
}
