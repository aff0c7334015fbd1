//! Seeds, imports and exports, which share one format.

mod build;
mod export;
mod format;
mod import;
mod parse;
mod records;
mod register;
mod teams;

pub use records::Seed;
