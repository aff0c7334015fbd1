//! The fields of a selection set, with its fragments expanded.

use std::collections::HashSet;

use apollo_compiler::ast::Value;
use apollo_compiler::executable::{Field, Selection, SelectionSet};
use apollo_compiler::response::{JsonMap, JsonValue};
use apollo_compiler::{ExecutableDocument, Node, Schema};

#[derive(Clone, Copy)]
pub struct Selector<'a> {
    pub schema: &'a Schema,
    pub document: &'a ExecutableDocument,
    pub variables: &'a JsonMap,
}

#[derive(Clone, Copy)]
pub struct SelectedField<'a> {
    /// The name of the type that has the field. It is an interface only if no object type is known.
    pub parent: &'a str,
    pub field: &'a Node<Field>,
}

impl<'a> Selector<'a> {
    /// Lists the fields directly in `set`, without those that `@skip` or `@include` leaves out.
    pub fn fields(self, set: &'a SelectionSet) -> Vec<SelectedField<'a>> {
        let mut fields = Vec::new();
        let mut sets = vec![(set, set.ty.as_str())];
        let mut expanded = HashSet::new();
        while let Some((set, outer)) = sets.pop() {
            let parent = if self.schema.get_object(&set.ty).is_some() { &set.ty } else { outer };
            for selection in set.selections.iter().filter(|it| self.is_included(it)) {
                match selection {
                    Selection::Field(field) => fields.push(SelectedField { parent, field }),
                    Selection::InlineFragment(fragment) => {
                        sets.push((&fragment.selection_set, parent))
                    }
                    Selection::FragmentSpread(spread) => {
                        if expanded.insert(&spread.fragment_name) {
                            sets.extend(
                                spread
                                    .fragment_def(self.document)
                                    .map(|it| (&it.selection_set, parent)),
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

    pub fn enum_value(self, field: &'a Field, argument: &str) -> Option<&'a str> {
        let value = field.specified_argument_by_name(argument)?;
        self.variable(value).map_or(value.as_enum().map(|name| name.as_str()), JsonValue::as_str)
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
