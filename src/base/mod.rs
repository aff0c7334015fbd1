//! Utilities that every layer uses. Nothing here knows about GitHub or does I/O.

pub mod blocking;
pub mod encoding;
pub mod invisible;
pub mod json;
mod json_document;
mod json_path;
mod malformed;
pub mod memory_quota;
pub mod paging;
pub mod parameters;
pub mod search;
pub mod secrets;
#[cfg(test)]
pub mod testing;
pub mod text;
mod time;
pub mod x509;

pub use json_document::JsonDocument;
pub use json_path::JsonPath;
pub use malformed::Malformed;
pub use time::Timestamp;
