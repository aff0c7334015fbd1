//! Errors, as RFC 7644 names them in section 3.12.

use crate::rules::Reason;

pub fn scim_type(reason: Reason) -> Option<&'static str> {
    match reason {
        Reason::InvalidSyntax | Reason::BreaksSchema => Some("invalidSyntax"),
        Reason::InvalidValue => Some("invalidValue"),
        Reason::InvalidFilter => Some("invalidFilter"),
        Reason::InvalidPath => Some("invalidPath"),
        Reason::NoTarget => Some("noTarget"),
        Reason::Mutability => Some("mutability"),
        Reason::Uniqueness => Some("uniqueness"),
        Reason::NotFound | Reason::Forbidden | Reason::NotImplemented => None,
    }
}
