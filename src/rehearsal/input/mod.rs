//! From the files that administrators download to people and accounts.

mod accounts;
mod bytes;
mod delimited;
mod error;
mod field;
mod json;
mod people;
mod shapes;
mod sheet;
mod table;
mod words;

pub use accounts::{Accounts, Existing};
pub use bytes::read_bytes;
pub use error::InputError;
pub use field::{Field, Override};
pub use people::{People, Person};
pub use sheet::{Options, Reading};
