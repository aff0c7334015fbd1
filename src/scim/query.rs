//! The filter and the paging parameters of a list request.

use std::ops::RangeInclusive;

use super::filter::{self, Condition};
use super::schema::ResourceType;
use crate::base::json::MAX_SAFE_INTEGER;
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
        let max = i64::from(max_page_size);
        let offset = clamped_parameter(parameters, "startIndex", 1..=MAX_SAFE_INTEGER, findings)?
            .unwrap_or(1)
            - 1;
        let limit = clamped_parameter(parameters, "count", 0..=max, findings)?
            .unwrap_or(DEFAULT_COUNT.min(max));
        if offset >= i32::MAX.into() {
            findings.record(Rule::PageRange, "startIndex", "does not fit in 32 bits");
        }
        let filter = parameters
            .get("filter")
            .map_err(|error| Reason::InvalidFilter.because(error.to_string()))?
            .map(|text| filter::read(text, resource, findings))
            .transpose()?;
        Ok(Self { filter, window: Window { offset, limit } })
    }
}

/// Reads a paging parameter and clamps it to `range`, with a finding if that changes it.
fn clamped_parameter(
    parameters: &Parameters,
    name: &str,
    range: RangeInclusive<i64>,
    findings: &Findings,
) -> Result<Option<i64>, Refusal> {
    let Some(requested) = parameters.integer(name)? else { return Ok(None) };
    let clamped = requested.clamp(*range.start(), *range.end());
    if clamped != requested {
        findings.record(
            Rule::PageRange,
            name,
            format_args!("is {requested}, and was taken as {clamped}"),
        );
    }
    Ok(Some(clamped))
}
