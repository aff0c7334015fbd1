//! Writes that are large, or that overlap.

mod large_changes;
mod overlapping;
mod writes;
