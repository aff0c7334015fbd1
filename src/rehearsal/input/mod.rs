//! The files that administrators download or edit. `formats/` turns a file into rows, `shapes.rs`
//! says which columns hold what, and each kind of file has a reader of its own.

mod accounts;
mod booleans;
mod error;
mod field;
mod formats;
mod groups;
mod hint;
mod known_shapes;
mod people;
mod shapes;
mod sheet;
mod state;
mod tables;
mod values;

pub use accounts::{ExistingAccount, ExistingAccounts};
pub use error::InputError;
pub use field::{ColumnOverride, InputField};
pub use formats::read_bytes;
pub use groups::{Group, Groups};
pub use people::{OldValue, People, Person};
pub use sheet::{FileSummary, Options, SourceFile};
pub use tables::{
    Link, PlanRow, ReviewedRow, TeamRow, read_links, read_plan, read_reviewed, read_teams,
};
