//! The ways in which a request can leave what GitHub documents, and what then becomes of it.

mod findings;
mod level;
mod levels;
mod refusal;
mod table;

pub use findings::{Finding, Findings, KEPT_PER_RULE};
pub use level::Level;
pub use levels::{Levels, Mode};
pub use refusal::{Reason, Refusal};
pub use table::{Rule, UnknownRule};
