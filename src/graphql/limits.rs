//! Bounds on a query's size, depth and nodes. The limits on pages and nodes are GitHub's. The
//! others are ours, and bound the time and the memory that a query can take.

use apollo_compiler::executable::{Operation, SelectionSet};

use super::error::QueryError;
use super::selection::{SelectedField, Selector};
use crate::base::text::{excerpt, with_commas};

pub const MAX_PAGE_SIZE: i64 = 100;
const MAX_NODES: u64 = 500_000;

const MAX_BYTES: usize = 64 * 1024;
/// The parser's limit, which counts brackets of every kind.
pub const MAX_NESTING: usize = 64;
const MAX_DEPTH: usize = 25;
const MAX_FIELDS: usize = 5000;
/// These have a lower limit, because no page size bounds how often introspection repeats a field.
const MAX_INTROSPECTION_FIELDS: usize = 500;
const MAX_INTROSPECTION_ALIASES: usize = 20;
const MAX_ALIAS_BYTES: usize = 100;

/// Returns the page size of a connection that GitHub serves without `first` or `last`.
pub fn default_page_size(type_name: &str, field: &str) -> Option<i64> {
    matches!((type_name, field), ("Team", "members" | "repositories")).then_some(MAX_PAGE_SIZE)
}

pub fn check_length(text: &str) -> Result<(), QueryError> {
    if text.len() > MAX_BYTES {
        return Err(over_limit(format!("is longer than {} KiB", MAX_BYTES / 1024)));
    }
    Ok(())
}

/// Checks the operation with its fragments expanded, and returns all of its fields and the most
/// nodes that it could return.
pub fn check_fields<'a>(
    selector: Selector<'a>,
    operation: &'a Operation,
) -> Result<(Vec<SelectedField<'a>>, u64), QueryError> {
    let mut count = Count {
        selector,
        fields: Vec::new(),
        introspection_fields: 0,
        introspection_aliases: 0,
        nodes: 0,
    };
    count.add(&operation.selection_set, 1, 1)?;
    if count.nodes > MAX_NODES {
        let message = format!(
            "This query requests up to {} possible nodes which exceeds the maximum limit of {}.",
            with_commas(count.nodes),
            with_commas(MAX_NODES)
        );
        return Err(QueryError::of_kind("MAX_NODE_LIMIT_EXCEEDED", message));
    }
    Ok((count.fields, count.nodes))
}

struct Count<'a> {
    selector: Selector<'a>,
    fields: Vec<SelectedField<'a>>,
    introspection_fields: usize,
    introspection_aliases: usize,
    nodes: u64,
}

impl<'a> Count<'a> {
    /// Counts the fields in `set`. `repeats` is the product of the page sizes above it.
    fn add(&mut self, set: &'a SelectionSet, depth: usize, repeats: u64) -> Result<(), QueryError> {
        for selected in self.selector.fields(set) {
            self.fields.push(selected);
            if selected.parent.starts_with("__") {
                self.introspection_fields += 1;
                self.introspection_aliases += usize::from(selected.field.alias.is_some());
            }
            self.check(selected, depth)?;
            let mut repeats = repeats;
            if let Some(size) = self.page_size(selected) {
                repeats = repeats.saturating_mul(size);
                self.nodes = self.nodes.saturating_add(repeats);
            }
            self.add(&selected.field.selection_set, depth + 1, repeats)?;
        }
        Ok(())
    }

    fn check(&self, selected: SelectedField, depth: usize) -> Result<(), QueryError> {
        let key = selected.field.response_key();
        if depth > MAX_DEPTH {
            return Err(over_limit(format!("is more than {MAX_DEPTH} fields deep")));
        }
        if self.fields.len() > MAX_FIELDS {
            return Err(over_limit(format!("has more than {MAX_FIELDS} fields")));
        }
        if self.introspection_fields > MAX_INTROSPECTION_FIELDS {
            return Err(over_limit(format!(
                "has more than {MAX_INTROSPECTION_FIELDS} fields of introspection"
            )));
        }
        if self.introspection_aliases > MAX_INTROSPECTION_ALIASES {
            return Err(over_limit(format!(
                "has more than {MAX_INTROSPECTION_ALIASES} aliases in its introspection"
            )));
        }
        if key.len() > MAX_ALIAS_BYTES {
            let alias = excerpt(key);
            return Err(over_limit(format!(
                "has the alias {alias}, with more than {MAX_ALIAS_BYTES} characters"
            )));
        }
        Ok(())
    }

    /// A size that is out of range counts as none, because that connection gets an error of its
    /// own.
    fn page_size(&self, SelectedField { parent, field }: SelectedField) -> Option<u64> {
        let size = (self.selector.integer(field, "first"))
            .or_else(|| self.selector.integer(field, "last"))
            .or_else(|| default_page_size(parent, &field.name))?;
        Some(if size > MAX_PAGE_SIZE { 0 } else { size.try_into().unwrap_or(0) })
    }
}

pub fn over_limit(problem: String) -> QueryError {
    QueryError::new(format!("The query {problem}. That limit is ghes-scim's, not GitHub's."))
}
