//! The parameters of a list request.

use std::ops::RangeInclusive;

use super::filter::{self, Condition};
use super::schema::ResourceType;
use crate::base::json::LARGEST;
use crate::base::paging::Window;
use crate::base::parameters::Parameters;
use crate::rules::{Findings, Reason, Refusal, Rule};

const DEFAULT_COUNT: i64 = 30;

#[derive(Debug)]
pub struct ListQuery {
    pub filter: Option<Condition>,
    pub window: Window,
}

impl ListQuery {
    pub fn read(
        parameters: &Parameters,
        resource: ResourceType,
        max_page_size: u32,
        findings: &Findings,
    ) -> Result<Self, Refusal> {
        let most = i64::from(max_page_size);
        let offset = within(parameters, "startIndex", 1..=LARGEST, findings)?.unwrap_or(1) - 1;
        let limit =
            within(parameters, "count", 0..=most, findings)?.unwrap_or(DEFAULT_COUNT.min(most));
        if offset >= i32::MAX.into() {
            findings.note(Rule::PageRange, "startIndex", "does not fit in 32 bits");
        }
        let filter = parameters
            .get("filter")
            .map_err(|error| Reason::InvalidFilter.because(error.to_string()))?
            .map(|text| filter::read(text, resource, findings))
            .transpose()?;
        Ok(Self { filter, window: Window { offset, limit } })
    }
}

/// A number of a page, moved into `range`.
fn within(
    parameters: &Parameters,
    name: &str,
    range: RangeInclusive<i64>,
    findings: &Findings,
) -> Result<Option<i64>, Refusal> {
    let Some(asked) = parameters.integer(name)? else { return Ok(None) };
    let taken = asked.clamp(*range.start(), *range.end());
    if taken != asked {
        findings.note(Rule::PageRange, name, format_args!("is {asked}, and was taken as {taken}"));
    }
    Ok(Some(taken))
}
