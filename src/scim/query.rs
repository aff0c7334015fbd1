//! The parameters of a list request.

use std::num::IntErrorKind;

use super::filter::{self, Condition};
use super::text::quote;
use super::{Error, ErrorKind, Findings, ResourceType};

const DEFAULT_COUNT: i64 = 30;
/// The largest whole number that every JSON reader holds exactly.
pub const LARGEST: i64 = (1 << 53) - 1;

/// A decoded query string.
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn new(pairs: Vec<(String, String)>) -> Self {
        Self(pairs)
    }

    pub fn pairs(&self) -> &[(String, String)] {
        &self.0
    }

    pub fn get(&self, name: &str) -> Result<Option<&str>, Error> {
        let mut values =
            self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| value.as_str());
        let first = values.next();
        let invalid =
            |why| Err(ErrorKind::InvalidValue.because(format!("The parameter {name} {why}.")));
        match first {
            Some(first) if values.any(|other| other != first) => invalid("is given more than once"),
            Some(first) if first.contains('\0') => invalid("contains a NUL character"),
            _ => Ok(first),
        }
    }

    /// A number beyond [`LARGEST`] counts as that, which leaves room to compute with it.
    pub fn integer(&self, name: &str) -> Result<Option<i64>, Error> {
        let Some(text) = self.get(name)? else { return Ok(None) };
        match text.trim().parse::<i64>() {
            Ok(number) => Ok(Some(number.clamp(-LARGEST, LARGEST))),
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(Some(LARGEST)),
            Err(error) if *error.kind() == IntErrorKind::NegOverflow => Ok(Some(-LARGEST)),
            Err(_) => Err(ErrorKind::InvalidValue
                .because(format!("{name} must be a whole number, not {}.", quote(text)))),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub offset: i64,
    pub limit: i64,
}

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
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let offset = parameters.integer("startIndex")?.unwrap_or(1).max(1) - 1;
        let count = parameters.integer("count")?.unwrap_or(DEFAULT_COUNT);
        let filter = parameters
            .get("filter")
            .map_err(|error| ErrorKind::InvalidFilter.because(error.detail()))?
            .map(|text| filter::read(text, resource, findings))
            .transpose()?;
        Ok(Self { filter, window: Window { offset, limit: count.clamp(0, max_page_size.into()) } })
    }
}
