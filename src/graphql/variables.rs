//! The values of an operation's variables.

use std::collections::HashSet;

use apollo_compiler::ast::{self, Type, VariableDefinition};
use apollo_compiler::executable::Operation;
use apollo_compiler::parser::SourceMap;
use apollo_compiler::request::coerce_variable_values;
use apollo_compiler::response::{JsonMap, JsonValue};
use apollo_compiler::validation::Valid;
use apollo_compiler::{Node, Schema};
use serde_json::{Map, Value};

use super::error::QueryError;
use super::selection::SelectedField;
use crate::base::text::excerpt;
use crate::rules::{Findings, Rule};

/// Returns the values that the operation declares, and records a finding for each other one.
pub fn declared(operation: &Operation, given: Map<String, Value>, findings: &Findings) -> JsonMap {
    let names: HashSet<&str> = operation.variables.iter().map(|it| it.name.as_str()).collect();
    let mut values = JsonMap::new();
    for (name, value) in given {
        if names.contains(name.as_str()) {
            values.insert(name, JsonValue::from(value));
        } else {
            let advice = "Declare the variable in the query, or leave it out.";
            let location = format_args!("variables.{}", excerpt(&name));
            findings.advise(Rule::UnknownParameter, location, "is not declared", advice);
        }
    }
    values
}

/// Checks the values against their types. The error is our own, because the library's quotes the
/// value, which may be a secret.
pub fn coerce(
    schema: &Valid<Schema>,
    operation: &Operation,
    values: &JsonMap,
    sources: &SourceMap,
) -> Result<Valid<JsonMap>, QueryError> {
    coerce_variable_values(schema, operation, values).map_err(|_| {
        let mut alone = operation.clone();
        let is_invalid = |variable: &&Node<VariableDefinition>| {
            alone.variables = vec![Node::clone(variable)];
            coerce_variable_values(schema, &alone, values).is_err()
        };
        match operation.variables.iter().find(is_invalid) {
            Some(variable) => {
                let name = excerpt(&variable.name);
                let message =
                    format!("The variable ${name} needs a value of the type {}.", variable.ty);
                QueryError::new(message).at(variable.location(), sources)
            }
            None => QueryError::new("The variables do not have the types that they declare."),
        }
    })
}

/// Refuses a variable that is null where a value is required. Validation allows that if it has a
/// default, and the executor would then make an error for each node, none of which we could count.
pub fn check_required(
    fields: &[SelectedField],
    values: &JsonMap,
    sources: &SourceMap,
) -> Result<(), QueryError> {
    for SelectedField { field, .. } in fields {
        for argument in &field.arguments {
            let definition = field.definition.argument_by_name(&argument.name);
            if let Some(name) = definition.and_then(|it| null_in(&argument.value, &it.ty, values)) {
                let name = excerpt(name);
                let message = format!("The variable ${name} is null where a value is required.");
                return Err(QueryError::new(message).at(argument.location(), sources));
            }
        }
    }
    Ok(())
}

fn null_in<'a>(value: &'a ast::Value, expected: &Type, values: &JsonMap) -> Option<&'a str> {
    match value {
        ast::Value::Variable(name) => {
            let is_null = values.get(name.as_str()).is_none_or(JsonValue::is_null);
            (is_null && expected.is_non_null()).then_some(name)
        }
        ast::Value::List(items) => {
            items.iter().find_map(|it| null_in(it, expected.item_type(), values))
        }
        _ => None,
    }
}
