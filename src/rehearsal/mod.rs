//! What the first sync would do, worked out from a provider's export and GHES's report of accounts.

mod advice;
mod input;
mod outcome;
mod seed;
mod sync;

pub use input::{Accounts, Field, InputError, Options, Override, People, Reading, read_bytes};
pub use outcome::{AccountOutcome, AccountResult, Outcome, PersonResult, Report, Warning};
pub use seed::seed_of;
pub use sync::rehearse;
