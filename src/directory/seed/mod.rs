//! Seeds, imports and exports, which share one format.

mod build;
mod export;
mod format;
mod import;
mod parse;
mod records;
mod teams;
mod unique;

pub use records::Seed;
