//! The size of a query once each fragment and variable is written out wherever it is used.
//!
//! Validation and execution repeat their work for each use, so a short text can cost gigabytes. This
//! bound comes before both, and takes linear time itself.

use std::collections::HashMap;

use apollo_compiler::ast::{Argument, Definition, DirectiveList, Document, Selection, Value};
use apollo_compiler::{Name, Node};
use serde_json::Map;

use super::error::QueryError;
use super::limits::over_limit;
use crate::base::text::excerpt;

const MAX_BYTES: usize = 512 * 1024;
/// The validator has this limit too.
const MAX_FRAGMENT_DEPTH: usize = 100;

pub fn check(
    document: &Document,
    given: &Map<String, serde_json::Value>,
) -> Result<(), QueryError> {
    let variables = variable_sizes(document, given);
    let mut operations = Text::default();
    let mut fragments: HashMap<&Name, Text> = HashMap::new();
    for definition in &document.definitions {
        let (text, selections) = match definition {
            Definition::OperationDefinition(it) => (&mut operations, &it.selection_set),
            Definition::FragmentDefinition(it) => {
                (fragments.entry(&it.name).or_default(), &it.selection_set)
            }
            _ => continue,
        };
        text.add_bytes(definition.location().map_or(0, |span| span.node_len()));
        text.add_directives(definition.directives(), &variables);
        text.add_selections(selections, &variables);
    }
    let mut expander = Expander { fragments: &fragments, sizes: HashMap::new(), open: Vec::new() };
    if expander.size_of(&operations)? > MAX_BYTES {
        return Err(over_limit(format!(
            "is longer than {} KiB once its fragments and variables are written out",
            MAX_BYTES / 1024
        )));
    }
    Ok(())
}

type VariableSizes<'a> = HashMap<&'a Name, usize>;

/// Returns the size of each declared variable's value, or of its default if that is larger.
fn variable_sizes<'a>(
    document: &'a Document,
    given: &Map<String, serde_json::Value>,
) -> VariableSizes<'a> {
    let operations = document.definitions.iter().filter_map(Definition::as_operation_definition);
    let mut sizes = VariableSizes::new();
    for variable in operations.flat_map(|operation| &operation.variables) {
        let size = sizes.entry(&variable.name).or_insert_with(|| {
            given.get(variable.name.as_str()).map_or(0, |value| value.to_string().len())
        });
        let default = variable.default_value.as_ref().and_then(Node::location);
        *size = default.map_or(0, |span| span.node_len()).max(*size);
    }
    sizes
}

/// A definition with its variables written out, but not yet its fragments.
#[derive(Default)]
struct Text<'a> {
    bytes: usize,
    spreads: Vec<&'a Name>,
}

impl<'a> Text<'a> {
    fn add_bytes(&mut self, bytes: usize) {
        self.bytes = self.bytes.saturating_add(bytes);
    }

    fn add_selections(&mut self, selections: &'a [Selection], variables: &VariableSizes) {
        for selection in selections {
            match selection {
                Selection::Field(field) => {
                    self.add_arguments(&field.arguments, variables);
                    self.add_directives(&field.directives, variables);
                    self.add_selections(&field.selection_set, variables);
                }
                Selection::InlineFragment(fragment) => {
                    self.add_directives(&fragment.directives, variables);
                    self.add_selections(&fragment.selection_set, variables);
                }
                Selection::FragmentSpread(spread) => {
                    self.add_directives(&spread.directives, variables);
                    self.spreads.push(&spread.fragment_name);
                }
            }
        }
    }

    fn add_directives(&mut self, directives: &DirectiveList, variables: &VariableSizes) {
        for directive in directives {
            self.add_arguments(&directive.arguments, variables);
        }
    }

    fn add_arguments(&mut self, arguments: &[Node<Argument>], variables: &VariableSizes) {
        let mut values = Vec::from_iter(arguments.iter().map(|argument| &argument.value));
        while let Some(value) = values.pop() {
            match &**value {
                Value::Variable(name) => self.add_bytes(variables.get(name).copied().unwrap_or(0)),
                Value::List(items) => values.extend(items),
                Value::Object(entries) => values.extend(entries.iter().map(|(_, value)| value)),
                _ => {}
            }
        }
    }
}

struct Expander<'a> {
    fragments: &'a HashMap<&'a Name, Text<'a>>,
    sizes: HashMap<&'a Name, usize>,
    /// The fragments that are being expanded, the outermost first.
    open: Vec<&'a Name>,
}

impl<'a> Expander<'a> {
    fn size_of(&mut self, text: &Text<'a>) -> Result<usize, QueryError> {
        let add =
            |sum: usize, name: &&'a Name| Ok(sum.saturating_add(self.size_of_fragment(name)?));
        text.spreads.iter().try_fold(text.bytes, add)
    }

    fn size_of_fragment(&mut self, name: &'a Name) -> Result<usize, QueryError> {
        // Validation reports a fragment that is not defined.
        let Some(text) = self.fragments.get(name) else { return Ok(0) };
        if let Some(size) = self.sizes.get(name) {
            return Ok(*size);
        }
        if self.open.contains(&name) {
            let name = excerpt(name);
            return Err(QueryError::new(format!("The fragment {name} includes itself.")));
        }
        if self.open.len() == MAX_FRAGMENT_DEPTH {
            return Err(over_limit(format!("has fragments more than {MAX_FRAGMENT_DEPTH} deep")));
        }
        self.open.push(name);
        let size = self.size_of(text)?;
        self.open.pop();
        self.sizes.insert(name, size);
        Ok(size)
    }
}
