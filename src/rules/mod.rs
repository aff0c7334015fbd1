//! Rules name the ways in which a request can depart from what GitHub documents, or can look like a
//! connector's bug. A rule's level decides whether such a request is accepted, reported or refused.

mod findings;
mod level;
mod refusal;
mod rule;
mod rule_levels;
mod table;

pub use findings::{Finding, Findings, KEPT_PER_RULE};
pub use level::Level;
pub use refusal::{Cause, Reason, Refusal};
pub use rule::UnknownRule;
pub use rule_levels::{Mode, RuleLevels};
pub use table::Rule;
