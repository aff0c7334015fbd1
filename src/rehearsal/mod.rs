//! Predicts what the first sync would do, from an identity provider's export and GHES's report of
//! accounts.

mod advice;
mod input;
mod report;
mod seed;
mod sync;

pub use input::{
    ColumnOverride, ExistingAccounts, FileSummary, InputError, InputField, Options, People,
    SourceFile, read_bytes,
};
pub use report::{
    AccountOutcome, AccountResult, PersonOutcome, PersonResult, RehearsalReport, Warning,
};
pub use seed::to_seed;
pub use sync::rehearse;
