//! The two sides of a comparison, and what it finds.

use crate::emulator::activity::Identifier;
use crate::verify::company::Company;
use crate::verify::state::{Identities, State};

/// One way in which GHES does not match the source.
pub struct StateDifference {
    pub message: String,
    pub likely_cause: &'static str,
    /// A request is about this difference if it has one of these names or ids.
    pub names: Vec<Identifier>,
}

/// The two sides that are compared.
pub struct StateCheck<'a> {
    pub company: &'a Company,
    pub state: &'a State,
    pub identities: &'a Identities,
}
