//! Bounds on what one request may hold. A value equal to a bound is accepted.

pub const BODY_BYTES: usize = 32 * 1024 * 1024;
pub const JSON_DEPTH: usize = 64;
/// A parsed value costs far more memory than its two bytes of text, so size alone is no bound.
pub const JSON_VALUES: usize = 1_000_000;
pub const FILTER_BYTES: usize = 4096;
pub const FILTER_DEPTH: usize = 32;
pub const OPERATIONS: usize = 100_000;
pub const STRING_BYTES: usize = 1024;
pub const ELEMENTS: usize = 100;
