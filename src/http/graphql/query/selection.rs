//! The fields of a selection set, with its fragments expanded.

use std::collections::HashSet;

use apollo_compiler::ast::Value;
use apollo_compiler::executable::{Field, Selection, SelectionSet};
use apollo_compiler::response::{JsonMap, JsonValue};
use apollo_compiler::{ExecutableDocument, Node};

#[derive(Clone, Copy)]
pub struct Selector<'a> {
    pub document: &'a ExecutableDocument,
    pub variables: &'a JsonMap,
}

#[derive(Clone, Copy)]
pub struct SelectedField<'a> {
    /// The name of the type that has the field.
    pub parent: &'a str,
    pub field: &'a Node<Field>,
}

impl<'a> Selector<'a> {
    /// Lists the fields directly in `set`, without those that `@skip` or `@include` leaves out.
    pub fn fields(self, set: &'a SelectionSet) -> Vec<SelectedField<'a>> {
        let mut fields = Vec::new();
        let mut sets = vec![set];
        let mut expanded = HashSet::new();
        while let Some(set) = sets.pop() {
            for selection in set.selections.iter().filter(|it| self.is_included(it)) {
                match selection {
                    Selection::Field(field) => {
                        fields.push(SelectedField { parent: &set.ty, field })
                    }
                    Selection::InlineFragment(fragment) => sets.push(&fragment.selection_set),
                    Selection::FragmentSpread(spread) => {
                        if expanded.insert(&spread.fragment_name) {
                            sets.extend(
                                spread.fragment_def(self.document).map(|it| &it.selection_set),
                            );
                        }
                    }
                }
            }
        }
        fields
    }

    /// Returns the value of an integer argument, which may be in a variable.
    pub fn integer(self, field: &Field, argument: &str) -> Option<i64> {
        let value = field.specified_argument_by_name(argument)?;
        self.variable(value).map_or(value.to_i32().map(i64::from), JsonValue::as_i64)
    }

    fn is_included(self, selection: &Selection) -> bool {
        let condition = |directive| {
            let value = selection.directives().get(directive)?.specified_argument_by_name("if")?;
            self.variable(value).map_or(value.to_bool(), JsonValue::as_bool)
        };
        condition("skip") != Some(true) && condition("include") != Some(false)
    }

    fn variable(self, value: &Value) -> Option<&'a JsonValue> {
        self.variables.get(value.as_variable()?.as_str())
    }
}
