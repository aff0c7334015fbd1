//! Execution of a checked query. Connects our objects to the executor of `apollo-compiler`.

mod budget;
pub mod connection;
pub mod field;
pub mod value;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use apollo_compiler::resolvers::{Execution, FieldError, ObjectValue, ResolveInfo, ResolvedValue};
use apollo_compiler::response::GraphQLError;
use serde_json::json;

use super::error::failure;
use crate::directory::{Reader, Subject};
use crate::emulator::activity::PageRead;
use crate::graphql::{CheckedQuery, QueryError};
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use budget::Budget;
use field::{QueryField, ResolveError};
use value::{Object, Value};

/// About how much memory an error takes, with its path.
const ERROR_BYTES: usize = 1024;

/// Runs the query from the object `root`, and returns the body of the reply. It blocks, so it needs
/// a thread of its own.
pub fn run(
    query: &CheckedQuery,
    reader: Reader,
    request: &RequestContext,
    root: impl Object + 'static,
    is_abandoned: &dyn Fn() -> bool,
) -> Result<serde_json::Value, ApiError> {
    let run = QueryRun {
        query,
        request,
        reader: reader.into(),
        budget: Budget::start(),
        is_abandoned,
        seen: RefCell::default(),
        field_errors: RefCell::default(),
        fatal_error: RefCell::default(),
    };
    let response = Execution::new(query.schema, &query.document)
        .operation(&query.operation)
        .coerced_variable_values(&query.variables)
        .enable_schema_introspection(true)
        .execute_sync(&Resolver { run: &run, object: Rc::new(root) })
        .map_err(|error| QueryError::from(error.to_graphql_error(&query.document.sources)))?;
    if let Some(error) = run.fatal_error.take() {
        return Err(error);
    }
    request.record_page(PageRead::of_lookups(&run.seen.take()));
    if response.errors.is_empty() {
        return Ok(json!({"data": response.data}));
    }
    let errors = response.errors.into_iter().map(|error| run.restore(error));
    Err(failure(Some(json!(response.data)), errors))
}

struct QueryRun<'a> {
    query: &'a CheckedQuery,
    request: &'a RequestContext,
    reader: RefCell<Reader>,
    seen: RefCell<Vec<Subject>>,
    budget: Budget,
    /// Returns true once nobody waits for the reply.
    is_abandoned: &'a dyn Fn() -> bool,
    /// The resolvers' errors in the order in which they arose. The executor keeps only their
    /// messages.
    field_errors: RefCell<VecDeque<QueryError>>,
    /// Replaces the whole reply. Once it is set, no more fields are resolved.
    fatal_error: RefCell<Option<ApiError>>,
}

impl QueryRun<'_> {
    fn resolve(&self, object: &dyn Object, info: &ResolveInfo) -> Result<Value, ResolveError> {
        let Self { query, request, reader, seen, .. } = self;
        let field = QueryField { parent: object.type_name(), info, query, request, reader, seen };
        if (self.is_abandoned)() {
            return Err(ResolveError::Fatal(ApiError::unavailable("The client has left.")));
        }
        let outcome = object.resolve(&field).and_then(Value::within_int_range);
        let (values, bytes) = match &outcome {
            Ok(value) => {
                // The keys are counted here, because no resolver is asked for `__typename`.
                let keys = Vec::from_iter(field.selected().map(|it| it.response_key().len()));
                let key_bytes: usize = keys.iter().sum();
                (value.count() * keys.len().max(1), value.count() * key_bytes + value.text_bytes())
            }
            Err(_) => (1, ERROR_BYTES),
        };
        self.budget.spend(values, bytes).map_err(|error| ResolveError::Fatal(error.into()))?;
        outcome
    }

    fn to_resolved(&self, value: Value) -> ResolvedValue<'_> {
        match value {
            Value::Leaf(json) => ResolvedValue::Leaf(json),
            Value::List(items) => {
                ResolvedValue::list(items.into_iter().map(|it| self.to_resolved(it)))
            }
            Value::Object(object) => ResolvedValue::object(Resolver { run: self, object }),
        }
    }

    /// Gives one of the executor's errors the type and the message of the error that caused it.
    fn restore(&self, error: GraphQLError) -> QueryError {
        let error = QueryError::from(error);
        let mut causes = self.field_errors.borrow_mut();
        match causes.pop_front_if(|cause| error.message.ends_with(&cause.message)) {
            Some(QueryError { kind, message, .. }) => QueryError { kind, message, ..error },
            None => error,
        }
    }
}

struct Resolver<'a> {
    run: &'a QueryRun<'a>,
    object: Rc<dyn Object>,
}

impl ObjectValue for Resolver<'_> {
    fn type_name(&self) -> &str {
        self.object.type_name()
    }

    fn resolve_field<'a>(
        &'a self,
        info: &'a ResolveInfo<'a>,
    ) -> Result<ResolvedValue<'a>, FieldError> {
        let run = self.run;
        if run.fatal_error.borrow().is_some() {
            return Ok(ResolvedValue::SkipForPartialExecution);
        }
        match run.resolve(&*self.object, info) {
            Ok(value) => Ok(run.to_resolved(value)),
            Err(ResolveError::Field(error)) => {
                let message = error.message.clone();
                run.field_errors.borrow_mut().push_back(error);
                Err(FieldError { message })
            }
            Err(ResolveError::Fatal(error)) => {
                run.fatal_error.replace(Some(error));
                Ok(ResolvedValue::SkipForPartialExecution)
            }
        }
    }
}
