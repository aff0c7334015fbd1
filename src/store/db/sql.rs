//! SQL statements and rows, built and read in the same way for both drivers.

use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, Decode, Postgres, Row as _, SqlSafeStr, SqlStr, Sqlite, Type};

use crate::base::Timestamp;
use crate::base::paging::Window;
use crate::scim::render::Meta;
use crate::store::error::Result;

/// The most rows in one statement. Larger batches save few round trips, and are slow to prepare.
pub const BATCH: usize = 250;
/// The most numbers that callers pass to one [`Sql::select_each`] or [`Sql::among`].
pub const NUMBERS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    pub fn pick<T>(self, sqlite: T, postgres: T) -> T {
        match self {
            Self::Sqlite => sqlite,
            Self::Postgres => postgres,
        }
    }
}

/// A statement with a `?` for each bound value. Its text can only be built from `&'static str`, so
/// user input cannot become SQL.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sql {
    text: String,
    args: Vec<Arg>,
}

macro_rules! sql {
    ($text:expr $(, $arg:expr)* $(,)?) => {
        $crate::store::db::sql::Sql::default().push($text)$(.bind($arg))*
    };
}
pub(in crate::store) use sql;

/// Converts the values of one row to an array of [`Arg`], for [`Sql::list`].
macro_rules! args {
    ($($arg:expr),* $(,)?) => { [$($crate::store::db::sql::Arg::from($arg)),*] };
}
pub(in crate::store) use args;

impl Sql {
    pub fn push(mut self, text: &'static str) -> Self {
        self.text.push_str(text);
        self
    }

    pub fn bind(mut self, arg: impl Into<Arg>) -> Self {
        self.args.push(arg.into());
        self
    }

    pub fn append(mut self, other: Sql) -> Self {
        self.text.push_str(&other.text);
        self.args.extend(other.args);
        self
    }

    pub fn join(parts: impl IntoIterator<Item = Sql>, separator: &'static str) -> Self {
        parts.into_iter().reduce(|all, part| all.push(separator).append(part)).unwrap_or_default()
    }

    /// Returns one row of a `VALUES` clause.
    pub fn row(values: impl IntoIterator<Item = Arg>) -> Self {
        Self::default().list(values)
    }

    /// Adds `(?, ?, …)`. There must be at least one value.
    pub fn list(self, values: impl IntoIterator<Item = impl Into<Arg>>) -> Self {
        let add =
            |sql: Self, (index, value)| sql.push(if index == 0 { "(?" } else { ", ?" }).bind(value);
        values.into_iter().enumerate().fold(self, add).push(")")
    }

    /// Adds a `SELECT` that returns each of `numbers` as a row. They are bound as one value, so the
    /// statement is prepared only once, however many there are.
    pub fn select_each(self, numbers: &[i64], dialect: Dialect) -> Self {
        let list = numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(",");
        match dialect {
            Dialect::Sqlite => {
                self.push("SELECT value FROM json_each(?)").bind(format!("[{list}]"))
            }
            Dialect::Postgres => {
                self.push("SELECT unnest(CAST(? AS BIGINT[])) AS value").bind(format!("{{{list}}}"))
            }
        }
    }

    /// Adds a test that the preceding expression is one of `numbers`, which are bound as one value.
    pub fn among(self, numbers: &[i64], dialect: Dialect) -> Self {
        self.push(dialect.pick(" IN (", " = ANY (ARRAY("))
            .select_each(numbers, dialect)
            .push(dialect.pick(")", "))"))
    }

    pub fn window(self, window: Window) -> Self {
        self.limit(window.limit).push(" OFFSET ?").bind(window.offset)
    }

    /// Adds a `LIMIT`. Without the cast, SQLite would prepare the statement again on every run.
    pub fn limit(self, rows: i64) -> Self {
        self.push(" LIMIT CAST(? AS BIGINT)").bind(rows)
    }

    pub fn into_parts(self, dialect: Dialect) -> (SqlStr, Vec<Arg>) {
        let mut text = self.text;
        if dialect == Dialect::Postgres {
            let number = |(index, piece): (usize, &str)| match index {
                0 => piece.to_owned(),
                _ => format!("${index}{piece}"),
            };
            text = text.split('?').enumerate().map(number).collect();
        }
        (AssertSqlSafe(text).into_sql_str(), self.args)
    }
}

/// A bound value. A null has a type too, because Postgres needs one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    Text(Option<String>),
    Integer(Option<i64>),
}

macro_rules! into_arg {
    ($($source:ty => $variant:ident($convert:expr),)*) => {$(
        impl From<$source> for Arg {
            fn from(value: $source) -> Self {
                Some(value).into()
            }
        }

        impl From<Option<$source>> for Arg {
            fn from(value: Option<$source>) -> Self {
                Self::$variant(value.map($convert))
            }
        }
    )*};
}

into_arg! {
    String => Text(std::convert::identity),
    &str => Text(str::to_owned),
    &Timestamp => Text(|time| time.as_str().to_owned()),
    i64 => Integer(std::convert::identity),
    bool => Integer(i64::from),
}

enum DriverRow {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

/// Yields its columns from left to right, so that each record can read its own part of a joined
/// row.
pub struct Row {
    row: DriverRow,
    column: usize,
}

impl Row {
    pub fn take<'r, T>(&'r mut self) -> Result<T>
    where
        T: Decode<'r, Sqlite> + Decode<'r, Postgres> + Type<Sqlite> + Type<Postgres>,
    {
        self.column += 1;
        Ok(match &self.row {
            DriverRow::Sqlite(row) => row.try_get(self.column - 1)?,
            DriverRow::Postgres(row) => row.try_get(self.column - 1)?,
        })
    }

    /// Borrows the next column as text. NULL is read as the empty string.
    pub fn text(&mut self) -> Result<&str> {
        Ok(self.take::<Option<&str>>()?.unwrap_or_default())
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.take::<i64>()? != 0)
    }

    pub fn time(&mut self) -> Result<Timestamp> {
        self.take().map(Timestamp::from_stored)
    }

    pub fn meta(&mut self) -> Result<Meta> {
        Ok(Meta { created: self.time()?, last_modified: self.time()? })
    }
}

impl From<SqliteRow> for Row {
    fn from(row: SqliteRow) -> Self {
        Self { row: DriverRow::Sqlite(row), column: 0 }
    }
}

impl From<PgRow> for Row {
    fn from(row: PgRow) -> Self {
        Self { row: DriverRow::Postgres(row), column: 0 }
    }
}
