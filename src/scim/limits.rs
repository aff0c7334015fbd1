//! Bounds on what one request may hold. A value equal to a bound is accepted.

pub const FILTER_BYTES: usize = 4096;
pub const FILTER_DEPTH: usize = 32;
pub const OPERATIONS: usize = 100_000;
pub const STRING_BYTES: usize = 1024;
pub const ELEMENTS: usize = 100;
