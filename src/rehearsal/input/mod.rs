//! Reads people and accounts from the export files that administrators download.

mod accounts;
mod booleans;
mod bytes;
mod delimited;
mod error;
mod field;
mod json;
mod people;
mod shapes;
mod sheet;
mod table;

pub use accounts::{ExistingAccount, ExistingAccounts};
pub use bytes::read_bytes;
pub use error::InputError;
pub use field::{ColumnOverride, InputField};
pub use people::{People, Person};
pub use sheet::{FileSummary, Options, SourceFile};
