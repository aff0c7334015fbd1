//! The files that administrators download or edit. `formats/` turns a file into rows, `shapes.rs`
//! says which columns hold what, and each kind of file has a reader of its own.

mod accounts;
mod booleans;
mod cells;
mod error;
mod field;
mod formats;
mod groups;
mod hint;
mod known_shapes;
mod pages;
mod people;
mod shapes;
mod sheet;
mod spreadsheet;
mod state;
mod tables;
mod values;

pub use accounts::{ExistingAccount, ExistingAccounts, is_built_in};
pub use cells::{escape_cell, escape_formulas};
pub use error::InputError;
pub use field::{ColumnOverride, InputField};
pub use formats::read_bytes;
pub use groups::{Group, Groups};
pub use people::{OldValue, People, Person};
pub use sheet::{FileSummary, Options, SourceFile};
pub use tables::{
    Link, OwnerRow, PlanRow, ReviewedRow, TeamRow, read_links, read_owners, read_plan,
    read_reviewed, read_teams,
};
