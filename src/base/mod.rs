//! Tools that every layer uses. Nothing here knows of GitHub or does I/O.

pub mod allowance;
pub mod blocking;
mod document;
pub mod encoding;
pub mod invisible;
pub mod json;
mod malformed;
pub mod paging;
pub mod parameters;
mod place;
#[cfg(test)]
pub mod testing;
pub mod text;
mod time;

pub use document::Document;
pub use malformed::Malformed;
pub use place::Place;
pub use time::Timestamp;
