//! Execution of a checked query. Connects our objects to the executor of `apollo-compiler`, and
//! bounds the size of the reply and the time that it takes.

pub mod connection;
pub mod field;
pub mod value;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use apollo_compiler::resolvers::{Execution, FieldError, ObjectValue, ResolveInfo, ResolvedValue};
use apollo_compiler::response::GraphQLError;
use serde_json::json;

use super::error::{QueryError, failure};
use super::query::{CheckedQuery, over_limit};
use crate::directory::{Reader, Subject};
use crate::emulator::activity::PageRead;
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use field::{QueryField, ResolveError};
use value::{Object, Value};

const MAX_VALUES: usize = 200_000;
/// A query holds a database connection, and a sandbox has only one.
const TIMEOUT: Duration = Duration::from_secs(10);

/// Runs the query from the object `root`, and returns the body of the reply. It blocks, so it needs
/// a thread of its own.
pub fn run(
    query: &CheckedQuery,
    reader: Reader,
    request: &RequestContext,
    root: impl Object + 'static,
) -> Result<serde_json::Value, ApiError> {
    let run = QueryRun {
        query,
        request,
        reader: reader.into(),
        deadline: Instant::now() + TIMEOUT,
        seen: RefCell::default(),
        values: Cell::new(0),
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
    deadline: Instant,
    /// How many values the reply has so far.
    values: Cell<usize>,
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
        let value = object.resolve(&field)?;
        let keys = field.selected_names().count();
        self.values.set(self.values.get() + value.count() * keys.max(1));
        let fatal = |problem| Err(ResolveError::Fatal(over_limit(problem).into()));
        if self.values.get() > MAX_VALUES {
            return fatal(format!("would return more than {MAX_VALUES} values"));
        }
        if Instant::now() > self.deadline {
            return fatal(format!("takes more than {} seconds", TIMEOUT.as_secs()));
        }
        Ok(value)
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
