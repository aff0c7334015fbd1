//! Limits on what one request may contain. Each limit is inclusive.

pub const FILTER_BYTES: usize = 4096;
pub const FILTER_DEPTH: usize = 32;
pub const OPERATIONS: usize = 100_000;
pub const STRING_BYTES: usize = 1024;
pub const ELEMENTS: usize = 100;
