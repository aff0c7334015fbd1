//! A resolver's access to its field's arguments and to the directory.

use std::cell::RefCell;

use apollo_compiler::executable::Field;
use apollo_compiler::resolvers::ResolveInfo;
use apollo_compiler::response::JsonValue;
use tokio::runtime::Handle;

use crate::directory::{self, Reader, Subject};
use crate::graphql::{CheckedQuery, QueryError};
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;

pub type Result<T> = std::result::Result<T, ResolveError>;

pub enum ResolveError {
    /// The field becomes null, and the rest of the query is still answered.
    Field(QueryError),
    /// The whole request fails.
    Fatal(ApiError),
}

impl From<QueryError> for ResolveError {
    fn from(error: QueryError) -> Self {
        Self::Field(error)
    }
}

/// One field of one object, while it is being resolved.
pub struct QueryField<'a> {
    /// The name of the type that has the field.
    pub parent: &'static str,
    pub request: &'a RequestContext,
    pub(super) info: &'a ResolveInfo<'a>,
    pub query: &'a CheckedQuery,
    pub(super) reader: &'a RefCell<Reader>,
    pub(super) seen: &'a RefCell<Vec<Subject>>,
}

impl QueryField<'_> {
    pub fn name(&self) -> &str {
        self.info.field_name()
    }

    /// Lists the fields that the query selects directly below this one.
    pub(super) fn selected(&self) -> impl Iterator<Item = &Field> {
        let sets = self.info.field_selections().iter().map(|field| &field.selection_set);
        sets.flat_map(|set| self.query.selector().fields(set)).map(|it| &**it.field)
    }

    pub(super) fn selected_names(&self) -> impl Iterator<Item = &str> {
        self.selected().map(|field| field.name.as_str())
    }

    /// Returns an argument that is a string or an enum value.
    pub fn text(&self, name: &str) -> Option<String> {
        self.argument(name).and_then(searchable)
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        match self.argument(name) {
            Some(JsonValue::Array(items)) => items.iter().filter_map(searchable).collect(),
            _ => Vec::from_iter(self.text(name)),
        }
    }

    pub fn flag(&self, name: &str) -> bool {
        self.argument(name).and_then(JsonValue::as_bool).unwrap_or(false)
    }

    pub fn integer(&self, name: &str) -> Option<i64> {
        self.argument(name).and_then(JsonValue::as_i64)
    }

    /// Runs a read of the directory, and waits for it.
    pub fn read<T>(
        &self,
        read: impl AsyncFnOnce(&mut Reader) -> directory::Result<T>,
    ) -> Result<T> {
        let outcome = Handle::current().block_on(read(&mut self.reader.borrow_mut()));
        outcome.map_err(|error| ResolveError::Fatal(error.into()))
    }

    /// Tells the notes that the client has looked a resource up.
    pub fn observe(&self, subject: impl Into<Subject>) {
        self.seen.borrow_mut().push(subject.into());
    }

    /// Returns the error for a field that is in the schema but has no resolver.
    pub fn unresolved(&self) -> ResolveError {
        tracing::error!("the GraphQL field {}.{} has no resolver", self.parent, self.name());
        ResolveError::Fatal(ApiError::bug())
    }

    fn argument(&self, name: &str) -> Option<&JsonValue> {
        self.info.arguments().get(name)
    }
}

/// Replaces NUL, which no stored text has and for which Postgres refuses to search.
fn searchable(value: &JsonValue) -> Option<String> {
    value.as_str().map(|text| text.replace('\0', "\u{FFFD}"))
}
