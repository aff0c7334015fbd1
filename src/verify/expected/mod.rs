//! Comparing a standing server with a source file that the user has written.

mod file;
mod report;

pub use file::ExpectedState;
pub use report::{StateReport, compare_state};
