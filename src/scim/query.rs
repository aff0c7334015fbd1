//! The parameters of a list request.

use super::filter::{self, Condition};
use super::schema::ResourceType;
use crate::base::paging::Window;
use crate::base::parameters::Parameters;
use crate::rules::{Findings, Reason, Refusal};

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
        let offset = parameters.integer("startIndex")?.unwrap_or(1).max(1) - 1;
        let count = parameters.integer("count")?.unwrap_or(DEFAULT_COUNT);
        let filter = parameters
            .get("filter")
            .map_err(|error| Reason::InvalidFilter.because(error.to_string()))?
            .map(|text| filter::read(text, resource, findings))
            .transpose()?;
        Ok(Self { filter, window: Window { offset, limit: count.clamp(0, max_page_size.into()) } })
    }
}
