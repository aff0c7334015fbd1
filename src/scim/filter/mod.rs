//! Filters and PATCH paths (RFC 7644, sections 3.4.2.2 and 3.5.2).
//!
//! Text is first parsed into a [`Filter`], which keeps what was written so that the rules can check
//! it. That is then resolved into a [`Condition`], which is typed and ready to evaluate.

mod condition;
mod parse;
mod resolve;
mod support;
mod syntax;
#[cfg(test)]
mod tests;

pub use condition::{Collection, Condition, Field, Scalar};
pub use parse::{parse_filter, parse_path};
pub use resolve::resolve_element_filter;
pub use support::check_spelling;
pub use syntax::{Filter, Operator, PatchPath};

use super::schema::ResourceType;
use crate::rules::{Findings, Refusal};
use resolve::resolve_filter;

/// Parses, checks and resolves the `filter` parameter of a list request.
pub fn read(text: &str, resource: ResourceType, findings: &Findings) -> Result<Condition, Refusal> {
    let filter = parse_filter(text)?;
    support::check_documented(&filter, text.trim(), resource, findings);
    resolve_filter(&filter, resource, findings)
}
