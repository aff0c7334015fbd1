//! GraphQL without I/O: each platform's schema, and the checks of a query that need no data.

mod error;
mod expansion;
mod limits;
mod not_emulated;
mod other_platform;
mod query;
mod schema;
mod selection;
mod variables;

pub use error::{MAX_ERRORS, QueryError};
pub use limits::{MAX_PAGE_SIZE, default_page_size, over_limit};
pub use query::{CheckedQuery, QueryRequest};
pub use schema::Schemas;
pub use selection::SelectedField;
